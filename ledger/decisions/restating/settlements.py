"""Restating what a close paid. Variation margin is linear, so only differences are posted."""

from collections.abc import Iterable
from functools import cache
from itertools import chain
from typing import NamedTuple

from ledger.decisions.books import Books, Events, NewEvent
from ledger.events import Event
from ledger.events.fills import Cause, SettlementRestated, Variation
from ledger.holdings import Position
from ledger.market import MarketView
from ledger.rules.settlement import variation
from ledger.times import Instant


class RestatementCause(NamedTuple):
    kind: Cause
    reason: str | None = None

    def event(self, stream: str, at: Instant, line: Variation) -> NewEvent:
        restated = SettlementRestated(cause=self.kind, line=line, reason=self.reason)
        return NewEvent(stream, at, restated)


LATE_FILL = RestatementCause("late_fill")


def settlement_line(symbol: str, position: Position, size: int, price: int) -> Variation:
    return Variation(
        symbol=symbol,
        position=position.quantity,
        price=price,
        amount=variation(position, size, price),
        fills=position.unsettled_fills,
    )


def with_missed_closes(
    books: Books, stream: str, at: Instant, event: Event, cause: RestatementCause
) -> Events:
    """The event, and then the settlement of any fill in it at each close that it missed."""
    new = (NewEvent(stream, at, event),)
    if at > books.last_close_at:
        return iter(new)
    return chain(new, _missed_closes(books, stream, at, event, cause))


def _missed_closes(
    books: Books, stream: str, at: Instant, event: Event, cause: RestatementCause
) -> Events:
    for entry in event.entries():
        if entry.is_fill:
            size = entry.basis // (entry.quantity * entry.price)
            position = Position(entry.quantity, entry.basis, entry.unsettled_fills)
            for close_at, price in books.market.settlement_prices(entry.symbol, at).items():
                line = settlement_line(entry.symbol, position, size, price)
                yield cause.event(stream, close_at, line)
                position = Position(position.quantity, position.basis + line.amount)


def resettle(books: Books, symbol: str, at: Instant, price: int, cause: RestatementCause) -> Events:
    """Make the close at `at` pay whatever is still unpaid at its new price."""
    size, next_closes = books.market.at(at)[symbol].size, NextCloses(books.market, cause)
    for account, holdings in books.all_holdings(at):
        if symbol in holdings.positions:
            line = settlement_line(symbol, holdings.positions[symbol], size, price)
            if line.amount or line.fills:
                yield cause.event(account.id, at, line)
                yield from next_closes.pay_less(account.id, at, [line])


class NextCloses:
    """If one close pays more, the next close with a price pays that much less, and the reverse.

    It caches the closes, so make a new one after the market's facts have changed.
    """

    def __init__(self, market: MarketView, cause: RestatementCause) -> None:
        self._next_settlement, self._cause = cache(market.next_settlement), cause

    def pay_less(self, stream: str, at: Instant, added: Iterable[Variation]) -> Events:
        return self._restate(stream, at, added, -1)

    def pay_more(self, stream: str, at: Instant, removed: Iterable[Variation]) -> Events:
        return self._restate(stream, at, removed, 1)

    def _restate(self, stream: str, at: Instant, lines: Iterable[Variation], sign: int) -> Events:
        for line in lines:
            if next_close := self._next_settlement(line.symbol, at):
                next_at, price = next_close
                moved = Variation(
                    symbol=line.symbol,
                    position=line.position,
                    price=price,
                    amount=sign * line.amount,
                    fills=sign * line.fills,
                )
                yield self._cause.event(stream, next_at, moved)

"""Keeping every close's payments right. Variation margin is linear, so only differences move."""

from collections.abc import Iterable
from typing import NamedTuple

from commands.writing.books import Books
from ledger.aggregates import CustomerAccount
from ledger.events.account import AccountEvent
from ledger.events.fills import Cause, SettlementRestated, Variation
from ledger.holdings import Position
from ledger.rules.settlement import variation
from ledger.times import Instant


class Why(NamedTuple):
    cause: Cause
    reason: str | None = None

    def restated(self, line: Variation) -> SettlementRestated:
        return SettlementRestated(cause=self.cause, line=line, reason=self.reason)


LATE_FILL = Why("late_fill")


def settlement_line(symbol: str, position: Position, size: int, price: int) -> Variation:
    amount = variation(position, size, price)
    return _line(symbol, position.quantity, price, amount, position.unsettled_fills)


def post(
    books: Books, account: CustomerAccount, at: Instant, event: AccountEvent, why: Why
) -> None:
    """Record an event, and settle any fill in it alone through each close that it missed."""
    books.record(account, at, event)
    if at > books.last_close_at:
        return
    for entry in event.entries():
        if entry.is_fill:
            size = entry.basis // (entry.quantity * entry.price)
            position = Position(entry.quantity, entry.basis, entry.unsettled_fills)
            for close_at, price in books.market.settlement_prices_from(entry.symbol, at).items():
                line = settlement_line(entry.symbol, position, size, price)
                books.record(account, close_at, why.restated(line))
                position = Position(position.quantity, position.basis + line.amount)


def settle_anew(books: Books, symbol: str, at: Instant, price: int, why: Why) -> None:
    """Have the close at `at` pay what its price now leaves unpaid."""
    size, next_closes = books.market.at(at)[symbol].size, NextCloses(books, why)
    for account, holdings in books.all_holdings(at):
        if symbol in holdings.positions:
            line = settlement_line(symbol, holdings.positions[symbol], size, price)
            if line.amount or line.fills:
                books.record(account, at, why.restated(line))
                next_closes.take_back(account, at, [line])


class NextCloses:
    """Whatever one close pays more or less, the next with a price pays less or more."""

    def __init__(self, books: Books, why: Why) -> None:
        self._books, self._why = books, why
        self._found: dict[tuple[str, Instant], tuple[Instant, int] | None] = {}

    def take_back(self, account: CustomerAccount, at: Instant, paid: Iterable[Variation]) -> None:
        self._add(account, at, paid, -1)

    def take_over(self, account: CustomerAccount, at: Instant, undone: Iterable[Variation]) -> None:
        self._add(account, at, undone, 1)

    def _add(
        self, account: CustomerAccount, at: Instant, lines: Iterable[Variation], sign: int
    ) -> None:
        for line in lines:
            if (line.symbol, at) not in self._found:
                self._found[line.symbol, at] = self._books.market.next_settlement(line.symbol, at)
            if next_close := self._found[line.symbol, at]:
                next_at, price = next_close
                moved = _line(
                    line.symbol, line.position, price, sign * line.amount, sign * line.fills
                )
                self._books.record(account, next_at, self._why.restated(moved))


def _line(symbol: str, position: int, price: int, amount: int, fills: int) -> Variation:
    return Variation(symbol=symbol, position=position, price=price, amount=amount, fills=fills)

"""When a last day's price is settled: at the day's close, or at its end while it has no close.

`correct_price` can give a skipped last day its price. If that day is closed later, or the close is
cancelled again, the correction is superseded by a copy at the right time.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from ledger.decisions.books import Books, Events, market_event
from ledger.decisions.restating.margin_formula import recalculate_margin
from ledger.decisions.restating.prices import recompute_price
from ledger.decisions.restating.settlements import NextCloses, RestatementCause, resettle
from ledger.events import Recorded
from ledger.events.fills import SettlementRestated, Variation
from ledger.events.market import MovedFrom, PriceCorrected
from ledger.events.retractions import EventSuperseded
from ledger.series import SETTLEMENT
from ledger.symbols import product_of
from ledger.times import Instant, day_of, end_of


def move_to_close(books: Books, close_at: Instant, cause: RestatementCause) -> Events:
    """A delivered symbol keeps its prices as they are."""
    market, day = books.market, day_of(close_at)
    for symbol in market.symbols():
        if close_at < end_of(day) and not market.delivery(symbol):
            yield from _move(books, symbol, end_of(day), close_at, cause)


def move_from_cancelled_close(books: Books, close_at: Instant, cause: RestatementCause) -> Events:
    """Call it when the close's other prices have been cancelled."""
    for symbol in books.market.symbols():
        yield from _move(books, symbol, close_at, end_of(day_of(close_at)), cause)


def moved_from(recorded: Recorded) -> MovedFrom | None:
    return recorded.event.moved_from if isinstance(recorded.event, PriceCorrected) else None


def as_commanded(recorded: Recorded) -> Recorded:
    """Attribute a moved correction to the command that gave it, not the one that moved it."""
    if origin := moved_from(recorded):
        original = recorded.event.model_copy(update={"moved_from": None})
        return replace(recorded, command_id=origin.command_id, event=original)
    return recorded


def _move(books: Books, symbol: str, old: Instant, new: Instant, cause: RestatementCause) -> Events:
    market = books.market
    prices = market.facts.between(SETTLEMENT, symbol, old - 1, old)
    if not prices:
        return
    for recorded in list(books.source_events(prices)):
        yield market_event(old, EventSuperseded(event=recorded.sequence))
        if isinstance(recorded.event, PriceCorrected) and recorded.event.published:
            own = MovedFrom(event=recorded.sequence, command_id=recorded.command_id)
            copy = {"moved_from": moved_from(recorded) or own, "flags": ()}
            yield market_event(new, recorded.event.model_copy(update=copy))
    next_closes = NextCloses(market, cause)
    for stream, refund in list(_refunds(books, symbol, old)):
        yield cause.event(stream, old, refund)
        yield from next_closes.pay_less(stream, old, [refund])
    if settled := market.settlement_at(symbol, new):
        yield from resettle(books, symbol, new, settled.value.price, cause)
    yield from recalculate_margin(market, product_of(symbol), min(old, new), max(old, new))
    yield from recompute_price(books, symbol, new, cause)


def _refunds(books: Books, symbol: str, at: Instant) -> Iterator[tuple[str, Variation]]:
    """For each account, the line that undoes all that was settled in a symbol at one time."""
    paid: defaultdict[str, list[Variation]] = defaultdict(list)
    for recorded in books.history.restatements_at(at):
        if isinstance(recorded.event, SettlementRestated) and recorded.event.line.symbol == symbol:
            paid[recorded.originator_id].append(recorded.event.line)
    for stream, lines in sorted(paid.items()):
        amount, fills = sum(it.amount for it in lines), sum(it.fills for it in lines)
        if amount or fills:
            yield stream, lines[-1].model_copy(update={"amount": -amount, "fills": -fills})

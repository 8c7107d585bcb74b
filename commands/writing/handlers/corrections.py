"""Cancellations and corrected prices. Each adds entries at the times that it affects."""

from itertools import islice

from commands.models import Cancel, CorrectPrice
from commands.writing.books import Books
from commands.writing.cancelling import recalculation
from commands.writing.cancelling.affected import Touched
from commands.writing.cancelling.dependents import require_nothing_rests, resting_on
from commands.writing.cancelling.targets import events_to_undo, first_event_of
from commands.writing.handlers.listing import require_trading
from commands.writing.restating.prices import record_price
from commands.writing.restating.settlements import Why
from commands.writing.restating.undoing import Undoer
from ledger.errors import InputError
from ledger.events.fills import TradeRecorded
from ledger.events.market import PriceCorrected
from ledger.rules.closing import computed_price, price_flags
from ledger.streams import account_of, is_account_stream
from ledger.times import Instant
from projections.as_of.event_lookups import fee_restatements_of

_EVENTS_AT_A_TIME = 2_000


def cancel(books: Books, command: Cancel, at: Instant) -> None:
    undoer, touched = Undoer(books, command.reason, at), Touched()
    events = events_to_undo(books, first_event_of(books, command.target))
    while some := list(islice(events, _EVENTS_AT_A_TIME)):
        books.preload(
            account_of(it.originator_id) for it in some if is_account_stream(it.originator_id)
        )
        fills = {it.sequence: it for it in some if isinstance(it.event, TradeRecorded)}
        restated_fees = fee_restatements_of(books.view(), fills.values()) if fills else []
        for recorded in some:
            undoer.undo(recorded, recorded.command_id)
            touched.note(recorded)
        for fill, recorded in restated_fees:
            undoer.undo(recorded, fills[fill].command_id)
    books.forget_tapes()

    def conclude() -> None:
        require_nothing_rests(books, command.target, touched)
        recalculation.follow(books, undoer, command.target, touched)

    if resting_on(books, touched):
        books.postponed = conclude
    else:
        recalculation.follow(books, undoer, command.target, touched)


def correct_price(books: Books, command: CorrectPrice, at: Instant) -> None:
    symbol, day, market = command.symbol, command.day, books.market
    close_at = market.settling_time(symbol, day)
    if close_at is None:
        raise InputError("close.not_closed", field="day", day=day)
    require_trading(books, symbol, close_at)
    previous = market.settlement_at(symbol, close_at)
    computed = computed_price(market, symbol, close_at)
    is_overridden = previous is not None and previous.announced_at > at
    flags = () if is_overridden else price_flags(market, symbol, command.price, computed, close_at)
    correction = PriceCorrected(
        symbol=symbol,
        price=command.price,
        previous=previous.value.price if previous else None,
        reason=command.reason,
        requested_at=at,
        open_interest=command.open_interest,
        ranked=True,
        flags=tuple(flags),
    )
    record_price(books, close_at, correction, Why("price_correction", command.reason))

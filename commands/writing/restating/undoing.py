"""Undoing one recorded event: its facts are retracted, and its entries reversed at their time."""

from commands.writing.books import Books
from commands.writing.restating.settlements import NextCloses, Why, post
from ledger.events import Event, Recorded
from ledger.events.account import (
    Cancellation,
    CashAdjusted,
    CashDeposited,
    CashMovementCancelled,
    CashWithdrawn,
)
from ledger.events.fills import (
    FillCancelled,
    PositionCarriedIn,
    PositionsSettled,
    SettlementRestated,
    TradeRecorded,
    Variation,
)
from ledger.events.retractions import EventCancelled
from ledger.streams import MARKET_STREAM, is_account_stream
from ledger.times import Instant


class Undoer:
    """Undoes events for one `cancel` command."""

    def __init__(self, books: Books, reason: str, requested_at: Instant) -> None:
        self.why = Why("cancellation", reason)
        self._books = books
        self._request = {"flags": (), "reason": reason, "requested_at": requested_at}
        self._next_closes = NextCloses(books, self.why)

    def undo(self, recorded: Recorded, target: str) -> None:
        """`target` is the cancelled command: the event's own, or the one that it goes with."""
        books, at, reversal = self._books, recorded.at, self._reversal(recorded, target)
        if recorded.originator_id == MARKET_STREAM:
            books.record_market(at, reversal)
            self._next_closes = NextCloses(books, self.why)
        elif not is_account_stream(recorded.originator_id):
            books.record_in(recorded.originator_id, at, reversal)
        else:
            account = books.account_in(recorded.originator_id)
            post(books, account, at, reversal, self.why)
            self._next_closes.take_over(account, at, settled_lines(recorded.event))

    def _reversal(self, recorded: Recorded, target: str) -> Cancellation:
        """Fills and cash have topics of their own, which followers of the log rely on."""
        event, request = recorded.event, self._request | {"target": target}
        if isinstance(event, TradeRecorded | PositionCarriedIn):
            figures = event.model_dump(include=set(FillCancelled.model_fields))
            return FillCancelled.model_validate(figures | request)
        if isinstance(event, CashDeposited | CashWithdrawn | CashAdjusted):
            [entry] = event.entries()
            movement = {"amount": entry.cash, "was_adjustment": isinstance(event, CashAdjusted)}
            return CashMovementCancelled.model_validate(movement | request)
        undone = {"event": recorded.sequence, "undone": event.entries()}
        return EventCancelled.model_validate(request | undone)


def settled_lines(event: Event) -> tuple[Variation, ...]:
    if isinstance(event, SettlementRestated):
        return (event.line,)
    return event.lines if isinstance(event, PositionsSettled) else ()

"""Reversing one event: its facts are retracted, and its entries are negated at their own time."""

from ledger.decisions.books import Books, Events, NewEvent
from ledger.decisions.restating.settlements import NextCloses, RestatementCause, with_missed_closes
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
from ledger.streams import is_account_stream
from ledger.times import Instant


class Reverser:
    """Reverses events for one `cancel` command."""

    def __init__(self, books: Books, reason: str, requested_at: Instant) -> None:
        self.cause = RestatementCause("cancellation", reason)
        self._books = books
        self._request = {"flags": (), "reason": reason, "requested_at": requested_at}
        self._next_closes = NextCloses(books.market, self.cause)

    def reverse(self, recorded: Recorded, target: str) -> Events:
        """`target` is the cancelled command: the event's own, or the one that caused it."""
        stream, at, reversal = recorded.originator_id, recorded.at, self._reversal(recorded, target)
        if is_account_stream(stream):
            yield from with_missed_closes(self._books, stream, at, reversal, self.cause)
            yield from self._next_closes.pay_more(stream, at, settled_lines(recorded.event))
        else:
            yield NewEvent(stream, at, reversal)
            self._next_closes = NextCloses(self._books.market, self.cause)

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

"""Recording what staff did about a margin call or a finding."""

from itertools import takewhile

from ledger.commands import MarkLiquidation, NotifyCall, ReviewFinding
from ledger.decisions.books import Books, Events, History, NewEvent
from ledger.errors import InputError, NotFoundError
from ledger.events import Recorded
from ledger.events.compliance import CallNotified, FindingReviewed, LiquidationMarked
from ledger.events.fills import TradeRecorded
from ledger.streams import COMPLIANCE_STREAM, account_of
from ledger.times import Instant


def notify_call(books: Books, command: NotifyCall, at: Instant) -> Events:
    """It needs no call, because the close that issues one may be recorded after it."""
    event = CallNotified(channel=command.channel, reference=command.reference)
    yield NewEvent(books.account(command.account, at).id, at, event)


def mark_liquidation(books: Books, command: MarkLiquidation, at: Instant) -> Events:
    fill = _first_event(books.history, command.target)
    if not isinstance(fill.event, TradeRecorded):
        raise InputError("call.not_a_fill", field="target", target=command.target)
    event = LiquidationMarked(
        target=command.target,
        reason=command.reason,
        account=account_of(fill.originator_id),
        fill=fill.sequence,
        filled_at=fill.at,
        contracts=abs(fill.event.quantity),
    )
    yield NewEvent(COMPLIANCE_STREAM, at, event)


def review_finding(books: Books, command: ReviewFinding, at: Instant) -> Events:
    history = books.history
    if not _is_flagged(history, _first_event(history, command.target)):
        raise InputError("target.not_flagged", field="target", target=command.target)
    yield NewEvent(COMPLIANCE_STREAM, at, FindingReviewed(target=command.target, note=command.note))


def _first_event(history: History, target: str) -> Recorded:
    first = history.first_event_of(target)
    if first is None:
        raise NotFoundError("target.unknown", field="target", target=target)
    if history.cancelled_among([target]):
        raise InputError("target.cancelled", field="target", target=target)
    return first


def _is_flagged(history: History, first: Recorded) -> bool:
    """Whether any event of a command has a flag. A command's events are consecutive."""
    if first.event.flags:
        return True
    later = history.envelopes_after(first.sequence)
    own = takewhile(lambda envelope: envelope.command_id == first.command_id, later)
    positions = (position for position, _ in enumerate(own, first.sequence + 1))
    return any(recorded.event.flags for recorded in history.uncancelled(positions))

"""Locking a period, and what is required of a command that reaches into the past."""

from collections.abc import Iterable, Iterator, Mapping

from ledger.commands import LockPeriod
from ledger.decisions.books import Books, Events, NewEvent, market_event
from ledger.errors import InputError
from ledger.events.approvals import PolicySet
from ledger.events.locks import CallRestated, PeriodLocked, PeriodRestated
from ledger.rules.calls import CallTimes, is_less_overdue
from ledger.rules.flags import Flag
from ledger.rules.locks import ClosedBooks
from ledger.streams import RESTATEMENTS_STREAM, account_stream
from ledger.times import Instant, datetime_of, day_of, end_of


def lock_period(books: Books, command: LockPeriod, at: Instant) -> Events:
    if end_of(command.through) >= min(at, books.now):
        raise InputError("lock.day_not_ended", field="through", day=command.through)
    yield market_event(at, PeriodLocked(through=command.through, reason=command.reason))


def require_reason(closed: ClosedBooks, reach: Instant, reason: str | None) -> None:
    if reach <= closed.locked_until and reason is None:
        figures = {"reach": datetime_of(reach), "through": day_of(closed.locked_until)}
        raise InputError("lock.reached", field="restate", **figures)


def reach_needs_approval(closed: ClosedBooks, reach: Instant, policy: PolicySet | None) -> bool:
    """Under any policy, a command that reaches a locked period waits, whatever its type."""
    return policy is not None and reach <= closed.locked_until


def record_reason(books: Books, reason: str) -> Events:
    yield NewEvent(RESTATEMENTS_STREAM, books.now, PeriodRestated(reason=reason))


def flag_restated_calls(
    before: Iterable[CallTimes], after: Mapping[int, CallTimes], reach: Instant, now: Instant
) -> Iterator[NewEvent]:
    """`after` has the calls that a backdated command has not withdrawn, by their position."""
    for old in before:
        if (new := after.get(old.sequence)) and is_less_overdue(old, new, now):
            flags = (Flag("call_restated", bound=old.due_at),)
            event = CallRestated(
                call=old.sequence, due_at=new.due_at, met_at=new.met_at, flags=flags
            )
            yield NewEvent(account_stream(old.account), max(reach, old.issued_at), event)

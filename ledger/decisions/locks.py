"""Locking a period, and the rules for a command that reaches into the past.

A command's *reach* is the earliest time at which it changes anything. It is read from the events
that the command has produced, so these rules hold for every type of command.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple, Self

from ledger.commands import LockPeriod
from ledger.decisions.books import Books, Events, NewEvent, market_event
from ledger.errors import InputError
from ledger.events import Recorded
from ledger.events.approvals import PolicySet
from ledger.events.base import Retracting
from ledger.events.locks import CallRestated, PeriodLocked, PeriodRestated
from ledger.market import MarketView
from ledger.rules.calls import CallTimes, is_less_overdue
from ledger.rules.flags import Flag
from ledger.series import LOCK
from ledger.streams import RESTATEMENTS_STREAM, account_stream
from ledger.times import BEGINNING, FOREVER, Instant, datetime_of, day_of, end_of

NEVER = BEGINNING - 1


class ClosedBooks(NamedTuple):
    """The time of the last close, and the end of the locked period. Either may be `NEVER`."""

    last_close: Instant
    locked_until: Instant

    @classmethod
    def of(cls, market: MarketView) -> Self:
        close, lock = market.last_close(), market.facts.latest(LOCK, "")
        return cls(close.at if close else NEVER, lock.at if lock else NEVER)

    @property
    def until(self) -> Instant:
        """A command that reaches this time, or an earlier one, is backdated."""
        return max(self)


def lock_period(books: Books, command: LockPeriod, at: Instant) -> Events:
    if end_of(command.through) >= min(at, books.now):
        raise InputError("lock.day_not_ended", field="through", day=command.through)
    yield market_event(at, PeriodLocked(through=command.through, reason=command.reason))


def reach_of(
    events: Iterable[Recorded], events_at: Callable[[list[int]], Iterable[Recorded]]
) -> Instant:
    """`FOREVER` if they reach nothing. `events_at` finds the events that they retract."""
    reach, retracted = FOREVER, []
    for each in events:
        if isinstance(each.event, Retracting):
            retracted.append(each.event.event)
        else:
            reach = min(reach, each.event.reach(each.at))
    targets = events_at(retracted) if retracted else ()
    return min([reach, *(it.event.reach_if_cancelled(it.at) for it in targets)])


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

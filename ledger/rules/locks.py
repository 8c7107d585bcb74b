"""How far the books are closed, how far back a command reaches, and when a change is accepted.

A command's *reach* is the earliest time at which it changes anything. It is read from the events
that the command has produced, so these rules hold for every type of command.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, Self

from ledger.events import Recorded
from ledger.events.base import Retracting
from ledger.market import MarketView
from ledger.series import LOCK
from ledger.times import BEGINNING, FOREVER, Instant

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


class LockSpan(NamedTuple):
    """The end of a lock's period, and the positions at which it was set and cancelled."""

    until: Instant
    sequence: int
    cancelled_at: int | None


def locks_awaiting_acceptance(locks: Sequence[LockSpan]) -> Iterator[LockSpan]:
    """Of the locks in recorded order, those whose changes are not yet accepted, newest first.

    A later lock, through the same day or a later one, accepts them. A cancelled lock accepts
    nothing, and the changes that were made under it stay.
    """
    accepted_until = -FOREVER
    for lock in reversed(locks):
        if lock.until > accepted_until:
            yield lock
        if lock.cancelled_at is None:
            accepted_until = max(accepted_until, lock.until)

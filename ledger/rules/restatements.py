"""When a change to a locked period has been accepted."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ledger.times import FOREVER, Instant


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

"""For how long a margin call was overdue, so that a late fact cannot shorten that unnoticed."""

from typing import NamedTuple

from ledger.times import Instant


class CallTimes(NamedTuple):
    """`sequence` is the call's position in the log. `met_at` is None while it is unmet."""

    account: str
    sequence: int
    issued_at: Instant
    due_at: Instant
    met_at: Instant | None

    def overdue_span(self, now: Instant) -> range:
        """The instants up to `now` at which it was overdue."""
        return range(self.due_at + 1, now + 1 if self.met_at is None else self.met_at)


def is_less_overdue(old: CallTimes, new: CallTimes, now: Instant) -> bool:
    """Whether there is a time at which the call used to be overdue, and is now met or open.

    A call that was met late counts too, since it can be made to look as if it was met on time.
    """
    was, remains = old.overdue_span(now), new.overdue_span(now)
    return bool(was) and not (was[0] in remains and was[-1] in remains)

"""Locking the books, and what is recorded about a command that changes the past."""

from collections.abc import Iterable

from ledger import series
from ledger.events.account import AccountEvent
from ledger.events.base import Administrative, Derived
from ledger.facts import Fact
from ledger.models import Date
from ledger.times import Instant, end_of, format_time, start_of


class PeriodLocked(Administrative):
    """Its fact is dated at the end of `through`, so the latest fact is the lock in force."""

    TOPIC = "period.locked"

    through: Date
    reason: str | None = None

    def facts(self, at: Instant) -> Iterable[Fact]:
        yield series.LOCK.fact("", end_of(self.through), str(self.through))

    def reach_if_cancelled(self, at: Instant) -> Instant:
        return start_of(self.through)


class PeriodRestated(Derived, Administrative):
    """The reason that its command gave for changing the past. Cancelling does not remove it."""

    TOPIC = "period.restated"

    reason: str


class CallRestated(Derived, AccountEvent):
    """Its command made an overdue call met or open. `call` is the call's position in the log.

    `due_at` and `met_at` are as the command left them. The flag has the deadline that was missed.
    """

    TOPIC = "margin.call_restated"
    KIND = "call_restated"

    call: int
    due_at: Instant
    met_at: Instant | None = None

    def note(self) -> str:
        met = f"met {format_time(self.met_at)}" if self.met_at else "not met"
        return f"the call of event {self.call} is now due {format_time(self.due_at)}, and {met}"

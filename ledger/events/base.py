"""The base classes of events, and the envelope in which each is recorded.

An event holds what was decided, and says which entries and facts follow from it. Doing so runs no
rule and reads no clock. Topics, field names and defaults are the stored format: never change one.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from ledger.facts import Fact, Series
from ledger.holdings import Entry
from ledger.models import Frozen
from ledger.rules.flags import Flag
from ledger.series import reach_of_fact
from ledger.times import FOREVER, Instant

EVENT_TYPES: dict[str, type["Event"]] = {}


class RemedyDetails(NamedTuple):
    """How an event corrects a mistake. `subject` is the command, day or symbol concerned."""

    kind: str
    subject: str
    reason: str | None


class Event(Frozen):
    TOPIC: ClassVar[str]
    SCHEMA: ClassVar[int] = 1

    flags: tuple[Flag, ...] = ()

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        if topic := vars(cls).get("TOPIC"):
            EVENT_TYPES[topic] = cls

    @property
    def is_derived(self) -> bool:
        """Whether it follows from other events. Cancelling its command then does not undo it."""
        return False

    def remedy(self) -> RemedyDetails | None:
        return None

    def entries(self) -> tuple[Entry, ...]:
        return ()

    def facts(self, at: Instant) -> Iterable[Fact]:
        return ()

    def reach(self, at: Instant) -> Instant:
        """The earliest time at which it changes anything, or `FOREVER` if it changes nothing.

        A derived fact that dates from the beginning, as built-in terms do, replaces no other.
        """
        return at if self.is_derived else min([at, *map(reach_of_fact, self.facts(at))])

    def reach_if_cancelled(self, at: Instant) -> Instant:
        return self.reach(at)


class Administrative(Event):
    """It is about how the books are kept, and changes no figure in them at any time."""

    def reach(self, at: Instant) -> Instant:
        return FOREVER


class Derived(Event):
    """An event that the ledger calculates from others, and recalculates when those change."""

    @property
    def is_derived(self) -> bool:
        return True


class Announcement(Event):
    """Its facts hold from another time than their command's, so several can share that time.

    Of those, the one that was announced last is in force. Early releases let the one recorded last
    win, and settled money by it. Their events lack `ranked`, and keep that order.
    """

    ranked: bool = False


class MayLackTime(Event):
    """Its command may give a date alone, and then `not_before` is set.

    The event's own time is the one that followed from the facts when it was recorded. Its facts
    do not keep that time, because those other facts may be cancelled.
    """

    not_before: Instant | None = None

    def _fact(self, series: Series[Any], key: str, at: Instant, value: Any) -> Fact:
        if self.not_before is None:
            return series.fact(key, at, value)
        return series.fact(key, self.not_before, value, is_date_alone=True)


class Retracting(Event):
    """Retracts the facts of the event at the position `event`, in the same stream."""

    event: int


@dataclass(slots=True)
class Recorded:
    """An event in its envelope. The two `originator` names are those `eventsourcing` expects.

    Only a command's first event has `command_digest`, which marks where the command begins.
    """

    sequence: int
    originator_id: str
    originator_version: int
    at: Instant
    recorded_at: Instant
    actor: str
    command_id: str
    command_digest: bytes | None
    event: Event

    @property
    def topic(self) -> str:
        return self.event.TOPIC

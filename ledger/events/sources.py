"""The sources of facts: how a source's files are read, and who else gave a recorded fact."""

from collections.abc import Iterable

from ledger import series
from ledger.events.base import Administrative, Derived
from ledger.facts import Fact
from ledger.times import BEGINNING, Instant


class FactsConfirmed(Administrative):
    """An import or a command gave these recorded facts again. Each is named by its command."""

    TOPIC = "facts.confirmed"

    targets: tuple[str, ...]


class FactsRetained(Derived, Administrative):
    """The batch that recorded these facts is cancelled. They stay while they are confirmed."""

    TOPIC = "facts.retained"

    events: tuple[tuple[str, int], ...]
    """The id of each event's command, and the event's position."""


class LayoutSaved(Administrative):
    TOPIC = "layout.saved"

    name: str
    kind: str
    header: tuple[str, ...]
    options: str = ""
    skip: tuple[str, ...] = ()
    partial: bool = False
    title_says: tuple[str, ...] = ()

    def facts(self, at: Instant) -> Iterable[Fact]:
        """A layout serves files of any date, so `at` only decides which of two is the later."""
        yield series.LAYOUT.fact(f"{self.kind} {self.name}", BEGINNING, True, announced_at=at)

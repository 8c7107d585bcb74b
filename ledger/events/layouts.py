"""How a source's files are to be read."""

from collections.abc import Iterable

from ledger import series
from ledger.events.base import Administrative
from ledger.facts import Fact
from ledger.times import BEGINNING, Instant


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

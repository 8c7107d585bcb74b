"""The saved layouts that are in force."""

from dataclasses import dataclass
from datetime import datetime
from typing import cast

from ledger.events.sources import LayoutSaved
from ledger.series import LAYOUT
from ledger.times import datetime_of
from projections.as_of.log_events import events_at
from projections.as_of.view import AsOfView


@dataclass(frozen=True)
class SavedLayout:
    """How files of one kind and header are read. To drop it, cancel `command_id`."""

    name: str
    kind: str
    header: tuple[str, ...]
    options: str
    """In the form of a mapping file."""
    skip: tuple[str, ...]
    partial: bool
    title_says: tuple[str, ...]
    """The units and directions that the titles of the first file spoke of."""
    at: datetime
    actor: str
    command_id: str

    @property
    def description(self) -> str:
        """All its settings on one line."""
        settings = [*self.options.splitlines(), *(f"skip {it}" for it in self.skip)]
        return "; ".join([*settings, "partial"] if self.partial else settings) or "-"


def saved_layouts(view: AsOfView) -> list[SavedLayout]:
    """The newest first. A later layout replaces one of its kind with its name or its header."""
    facts = view.market.facts
    latest = filter(None, (facts.latest(LAYOUT, key) for key in facts.keys(LAYOUT)))
    sequences = [it.sequence for it in sorted(latest, key=lambda it: it.place, reverse=True)]
    in_force: dict[tuple[str, ...], SavedLayout] = {}
    for saved in events_at(view.session, sequences):
        event = cast("LayoutSaved", saved.event)
        layout = SavedLayout(
            **event.model_dump(exclude={"flags"}),
            at=datetime_of(saved.at),
            actor=saved.actor,
            command_id=saved.command_id,
        )
        in_force.setdefault((layout.kind, *layout.header), layout)
    return list(in_force.values())

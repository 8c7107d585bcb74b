"""What a preview says about cancellations that do less, or more, than a user may expect."""

from collections.abc import Iterator
from typing import Any, cast

from sqlalchemy import select

from ledger.events.market import FileImported
from ledger.events.retractions import EventCancelled
from ledger.events.sources import FactsConfirmed, FactsRetained
from ledger.store import log
from ledger.store.schema import events
from ledger.store.sql import SqlStatement, number
from ledger.wording import Message
from projections.as_of.cancellations import cancelled_among
from projections.as_of.imports import ImportLookup
from projections.as_of.log_events import events_at
from projections.as_of.view import AsOfView
from projections.building.tables import cancellations, confirmations, is_retracted

_KINDS_WITH_REPEATS = ("trades", "cash", "tape")
_KINDS_WITHOUT_REPEATS = ("prices", "board", "accounts", "opening")


def cancellation_notes(view: AsOfView, after: int) -> Iterator[str]:
    """The notes on what was recorded after a position."""
    found = events_at(view.session, [it for (it,) in view.rows(_cancelling, after=after)])
    recorded = [it.event for it in found]
    retained = {name for it in recorded if isinstance(it, FactsRetained) for name, _ in it.events}
    if staying := retained - cancelled_among(view, retained):
        yield Message("sources.retained", count=len(staying))
    targets = {
        it.event: it.target for it in recorded if isinstance(it, EventCancelled) and not it.undone
    }
    has_import = False
    for target in events_at(view.session, sorted(targets)):
        position, event = target.sequence, target.event
        if isinstance(event, FileImported):
            has_import = True
            if event.repeated is None and event.kind in _KINDS_WITH_REPEATS:
                yield Message("sources.repeats_unknown", name=event.name)
            if event.kind in _KINDS_WITHOUT_REPEATS:
                yield Message("sources.repeats_not_kept", name=event.name)
            if event.replaced:
                yield Message("sources.stay_replaced", name=event.name, count=event.replaced)
        elif isinstance(event, FactsConfirmed) and not has_import:
            for fact in sorted(set(event.targets) - cancelled_among(view, event.targets))[:1]:
                yield Message("sources.only_a_confirmation", target=targets[position], fact=fact)
    imports = ImportLookup(view)
    repeats = view.rows(_repeats_of_cancelled, after=after)
    records = log.records_at(view.session, {position for _, position in repeats})
    for fact, position in repeats:
        receipt = imports.receipt_of(record := records[position])
        source = cast("FileImported", receipt.event).name if receipt else record.command_id
        yield Message("sources.no_copy_stays", fact=fact, source=source)


@SqlStatement
def _cancelling() -> Any:
    is_wanted = (events.c.topic == EventCancelled.TOPIC) | (events.c.topic == FactsRetained.TOPIC)
    return select(events.c.sequence).where(events.c.sequence > number("after"), is_wanted)


@SqlStatement
def _repeats_of_cancelled() -> Any:
    cancelled = select(cancellations.c.target).where(cancellations.c.sequence > number("after"))
    is_wanted = confirmations.c.target.in_(cancelled) & ~is_retracted(confirmations)
    return select(confirmations).where(is_wanted).order_by(*confirmations.c)

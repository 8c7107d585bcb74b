"""One event in detail: what it corrected, and what has corrected it since."""

from dataclasses import dataclass
from typing import Any

from sqlalchemy import func, select

from ledger.events import Recorded
from ledger.events.account import AccountOpened, Cancellation
from ledger.events.market import DayClosed, FileImported
from ledger.rules.flags import Flag
from ledger.store import codec, log
from ledger.store.schema import events, starts_a_command
from ledger.store.sql import SqlStatement, number, text
from ledger.streams import account_of, account_or_none
from ledger.times import BEGINNING, FOREVER, datetime_of
from projections.as_of.view import AsOfView
from projections.audit.correcting_commands import RecordedRemedy, recorded_remedies
from projections.audit.feed import LoggedEvent, logged
from projections.building.tables import cancellations


@dataclass(frozen=True)
class EventDetails:
    """`remedy` is the event's own, and `remedied_by` those recorded for it since."""

    event: LoggedEvent
    account: str | None
    flags: list[Flag]
    remedy: RecordedRemedy | None
    remedied_by: list[RecordedRemedy]
    is_cancelled: bool
    can_be_cancelled: bool


def details_of_command(view: AsOfView, command_id: str) -> EventDetails | None:
    """The details of the command's first event."""
    record = log.first_record_of(view.session, command_id)
    return details_of_event(view, record.sequence) if record else None


def details_of_event(view: AsOfView, sequence: int) -> EventDetails | None:
    record = log.record_at(view.session, sequence) if 0 < sequence <= view.known else None
    if record is None:
        return None
    recorded, cancellation = codec.decode(record), _cancellation_of(view, record.command_id)
    first = codec.decode(log.first_record_of(view.session, record.command_id) or record)
    return EventDetails(
        event=logged(record),
        account=account_or_none(record.stream),
        flags=list(recorded.event.flags),
        remedy=_remedy_in(recorded) or _remedy_in(first),
        remedied_by=[*_corrections_of(view, recorded), *filter(None, [cancellation])],
        is_cancelled=cancellation is not None,
        can_be_cancelled=not (cancellation or isinstance(first.event, Cancellation)),
    )


def latest_imports(view: AsOfView, count: int) -> list[EventDetails]:
    """The receipts of imported files, the newest first."""
    receipts = [
        sequence
        for kind in ("file", "replacement")
        for (sequence,) in view.rows(_receipts, first=f"import:{kind}:", past=f"import:{kind};")
        if sequence <= view.known
    ]
    newest = sorted(receipts, reverse=True)[:count]
    return [found for each in newest if (found := details_of_event(view, each))]


def _remedy_in(recorded: Recorded) -> RecordedRemedy | None:
    remedy = recorded.event.remedy()
    if remedy is None:
        return None
    who = (datetime_of(recorded.recorded_at), recorded.actor, recorded.command_id)
    at = datetime_of(recorded.at)
    return RecordedRemedy(recorded.sequence, at, *remedy, *who, is_cancelled=False)


def _cancellation_of(view: AsOfView, command_id: str) -> RecordedRemedy | None:
    [(sequence,)] = view.rows(_first_undoing, target=command_id)
    record = log.record_at(view.session, sequence) if sequence else None
    return _remedy_in(codec.decode(record)) if record else None


def _corrections_of(view: AsOfView, recorded: Recorded) -> list[RecordedRemedy]:
    """A close is corrected by new prices, and an opening by amendments."""
    if isinstance(recorded.event, DayClosed):
        then = AsOfView(view.session, recorded.at, view.known)
        return [it for it in recorded_remedies(then, recorded.at) if it.kind == "price_correction"]
    if isinstance(recorded.event, AccountOpened):
        ever = AsOfView(view.session, FOREVER, view.known)
        found = recorded_remedies(ever, BEGINNING, subject=account_of(recorded.originator_id))
        return [it for it in found if it.kind == "amendment"]
    return []


@SqlStatement
def _first_undoing() -> Any:
    return select(func.min(cancellations.c.sequence)).where(
        cancellations.c.target == text("target"), cancellations.c.sequence <= number("known")
    )


@SqlStatement
def _receipts() -> Any:
    # A range of ids is an index seek, and a topic is not.
    has_such_an_id = events.c.command_id >= text("first"), events.c.command_id < text("past")
    return select(events.c.sequence).where(
        starts_a_command, *has_such_an_id, events.c.topic == FileImported.TOPIC
    )

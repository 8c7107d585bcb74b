"""Every command that corrected a mistake: what it corrected, who recorded it, when and why."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import or_, select

from ledger.store.schema import events
from ledger.store.sql import SqlStatement, number, text
from ledger.times import Instant, datetime_of
from projections.as_of.cancellations import is_cancelled
from projections.as_of.paging import paged
from projections.as_of.view import AsOfView
from projections.building.tables import in_view, is_retracted, remedies


@dataclass(frozen=True)
class RecordedRemedy:
    """`kind` is `cancellation`, `price_correction`, `late_close` or `amendment`.

    `subject` is the cancelled command, the symbol, the day or the account; `at` is when the remedy
    takes effect.
    """

    sequence: int
    at: datetime
    kind: str
    subject: str
    reason: str | None
    recorded_at: datetime
    actor: str
    command_id: str
    is_cancelled: bool


def recorded_remedies(
    view: AsOfView, since: Instant, offset: int = 0, limit: int | None = None, subject: str = ""
) -> list[RecordedRemedy]:
    """Those that take effect in a period, in the order in which they were recorded."""
    rows = view.page(_remedies, offset, limit, since=since, subject=subject)
    return [_remedy(*row) for row in rows]


def _remedy(sequence: int, at: Instant, kind: str, subject: str, *rest: Any) -> RecordedRemedy:
    reason, recorded_at, actor, command_id, was_cancelled = rest
    why = (reason or None, datetime_of(recorded_at), actor, command_id)
    return RecordedRemedy(sequence, datetime_of(at), kind, subject, *why, bool(was_cancelled))


@SqlStatement
def _remedies() -> Any:
    return paged(
        select(
            remedies,
            *events.c["recorded_at", "actor", "command_id"],
            or_(is_cancelled(events.c.command_id), is_retracted(remedies)),
        )
        .join_from(remedies, events, events.c.sequence == remedies.c.sequence)
        .where(remedies.c.at >= number("since"), *in_view(remedies))
        .where(or_(text("subject") == "", remedies.c.subject == text("subject")))
        .order_by(remedies.c.sequence)
    )

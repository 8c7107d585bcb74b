"""Every lock: through which day, by whom and why."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import cast

from ledger.events.locks import PeriodLocked
from ledger.series import LOCK
from ledger.times import datetime_of
from projections.as_of.locks import lock_spans
from projections.as_of.log_events import events_at
from projections.as_of.view import AsOfView


@dataclass(frozen=True)
class PeriodLock:
    """Of those that are not cancelled, the one through the latest day `is_in_force`."""

    through: date
    reason: str | None
    recorded_at: datetime
    actor: str
    command_id: str
    sequence: int
    is_in_force: bool
    is_cancelled: bool


def period_locks(view: AsOfView) -> list[PeriodLock]:
    """In the order in which they were recorded."""
    spans, in_force = lock_spans(view), view.market.facts.latest(LOCK, "")
    recorded = events_at(view.session, [it.sequence for it in spans])
    return [
        PeriodLock(
            through=cast("PeriodLocked", each.event).through,
            reason=cast("PeriodLocked", each.event).reason,
            recorded_at=datetime_of(each.recorded_at),
            actor=each.actor,
            command_id=each.command_id,
            sequence=each.sequence,
            is_in_force=in_force is not None and in_force.sequence == each.sequence,
            is_cancelled=span.cancelled_at is not None,
        )
        for span, each in zip(spans, recorded, strict=True)
    ]

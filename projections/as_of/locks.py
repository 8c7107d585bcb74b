"""The locks as known at a position in the log, including the cancelled ones."""

from typing import Any, NamedTuple

from sqlalchemy import select

from ledger.series import LOCK
from ledger.store.sql import SqlStatement, number
from ledger.times import Instant
from projections.as_of.view import AsOfView
from projections.building.tables import facts, retractions


class LockSpan(NamedTuple):
    """The end of a lock's period, and the positions at which it was set and cancelled."""

    until: Instant
    sequence: int
    cancelled_at: int | None


def lock_spans(view: AsOfView) -> list[LockSpan]:
    return list(map(LockSpan._make, view.rows(_locks)))


@SqlStatement
def _locks() -> Any:
    cancelled_at = select(retractions.c.sequence).where(
        retractions.c.event == facts.c.sequence, retractions.c.sequence <= number("known")
    )
    return (
        select(facts.c.at, facts.c.sequence, cancelled_at.scalar_subquery())
        .where(facts.c.owner == "", facts.c.series == LOCK.name)
        .where(facts.c.sequence <= number("known"))
        .order_by(facts.c.sequence)
    )

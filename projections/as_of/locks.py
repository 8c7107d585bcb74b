"""The locks as known at a position in the log, including the cancelled ones."""

from typing import Any

from sqlalchemy import select

from ledger.rules.locks import LockSpan
from ledger.series import LOCK
from ledger.store.sql import SqlStatement, number
from projections.as_of.view import AsOfView
from projections.building.tables import facts, retractions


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

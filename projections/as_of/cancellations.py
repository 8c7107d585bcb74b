"""Which commands have been cancelled, and which events retracted."""

from collections.abc import Iterable
from typing import Any

from sqlalchemy import ColumnElement, exists, select

from ledger.store.sql import SqlStatement, is_one_of, keyed_numbers, number, pack
from projections.as_of.view import AsOfView
from projections.building.tables import cancellations, retractions


def cancelled_among(view: AsOfView, command_ids: Iterable[str]) -> set[str]:
    return {target for (target,) in view.rows(_cancelled, targets=pack(command_ids))}


def retracted_among(view: AsOfView, sequences: Iterable[int]) -> set[int]:
    wanted = pack({str(each): each for each in sequences})
    return {event for (event,) in view.rows(_retracted, wanted=wanted)}


def is_cancelled(command_id: ColumnElement[str]) -> ColumnElement[bool]:
    """A cancelled close has a row for every account, so this stops at the first."""
    return exists().where(
        cancellations.c.target == command_id, cancellations.c.sequence <= number("known")
    )


@SqlStatement
def _cancelled() -> Any:
    wanted = keyed_numbers("targets")
    return select(wanted.c.key).where(is_cancelled(wanted.c.key))


@SqlStatement
def _retracted() -> Any:
    is_wanted = is_one_of(retractions.c.event, select(keyed_numbers("wanted").c.value))
    return select(retractions.c.event).where(is_wanted, retractions.c.sequence <= number("known"))

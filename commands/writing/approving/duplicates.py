"""Trades and cash that came in by another door while a proposal with the same facts waited.

A file is compared with the ledger when it is read, and neither sees what is still held.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from commands.models import Deposit, Trade, Withdraw
from commands.writing.duplicates import is_compared
from commands.writing.read_ahead import Chunk, Ready, chunks_of
from ledger.errors import BatchError, InputError, Problem
from ledger.times import day_of
from projections.as_of import movements
from projections.as_of.movements import (
    IMPORTED,
    Booked,
    RecordedMovement,
    is_same_time,
    movement_of,
)
from projections.as_of.proposals import stretches_of
from projections.as_of.view import AsOfView


def held_chunks(view: AsOfView, proposed: int) -> Iterator[Chunk]:
    """The commands of the proposal at a position, numbered from 1."""
    held = (it for each in stretches_of(view, proposed) for it in each.commands)
    return chunks_of(enumerate(held, start=1))


def require_no_twins(view: AsOfView, proposed: int) -> None:
    own = {it["id"] for each in stretches_of(view, proposed) for it in each.commands}
    for chunk in held_chunks(view, proposed):
        if twins := list(_twins(view, proposed, chunk.commands, own)):
            raise BatchError(twins, "line")


def _twins(view: AsOfView, proposed: int, held: list[Ready], own: set[str]) -> Iterator[Problem]:
    days: defaultdict[date, list[tuple[int, str, RecordedMovement]]] = defaultdict(list)
    for place, command, identifier, at, _ in held:
        if isinstance(command, Trade | Deposit | Withdraw):
            says = movement_of(vars(command), at, command.reference)
            days[day_of(at)].append((place, identifier, says))
    for day, waiting in days.items():
        found = movements.of_accounts(view, day, {says.account for *_, says in waiting})
        recorded = movements.booked_at(view, [it for it in found if it > proposed])
        already_in = own & {it.command_id for it in recorded}
        others: defaultdict[object, list[Booked]] = defaultdict(list)
        payments = (
            says for _, name, says in waiting if name.startswith(IMPORTED) and not says.symbol
        )
        recorded += movements.tracked_on_other_days(view, day, payments)
        for booked in recorded:
            was = booked.says
            if booked.sequence > proposed and not (booked.is_cancelled or booked.command_id in own):
                others[was.substance].append(booked)
                if was.reference:
                    others[was.parties, was.reference].append(booked)
        for place, identifier, says in waiting:
            if identifier not in already_in and (twin := _twin_among(others, identifier, says)):
                yield Problem(place, InputError("approval.twin_meanwhile", twin=twin.command_id))


def _twin_among(
    others: defaultdict[object, list[Booked]], identifier: str, says: RecordedMovement
) -> Booked | None:
    is_imported, day = identifier.startswith(IMPORTED), day_of(says.at)
    alike = [it for it in others[says.substance] if day_of(it.says.at) == day]
    of_its_reference = others[says.parties, says.reference]
    if is_compared(identifier, says.reference) and any(
        it in alike and not (is_imported and it.is_imported) for it in of_its_reference
    ):
        return None  # it will be counted as a duplicate, or flagged
    if is_imported and of_its_reference:
        return of_its_reference[0]  # an imported row is never flagged
    return next((it for it in alike if _may_be(says, it, is_imported=is_imported)), None)


def _may_be(says: RecordedMovement, booked: Booked, *, is_imported: bool) -> bool:
    """Two commands are never in doubt: each has its sender's id."""
    was = booked.says
    if is_same_time(says.at, was.at):
        return is_imported or booked.is_imported
    if is_imported and booked.is_imported:
        return bool(says.reference) != bool(was.reference)
    are_two_trades = says.symbol and says.reference and was.reference
    return is_imported != booked.is_imported and not are_two_trades

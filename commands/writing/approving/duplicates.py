"""Trades and cash that were recorded while a proposal with the same facts waited.

A file is compared with the ledger when it is read, but that comparison cannot see proposals. So an
approval is refused if it would record a possible duplicate that needs a person's answer.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from commands.writing.duplicates import MovementIndex, is_checked_row
from commands.writing.read_ahead import Chunk, chunks_of
from ledger.commands import Deposit, RecordImport, Trade, Withdraw
from ledger.decisions.duplicates import unresolved_duplicate
from ledger.errors import BatchError, InputError, Problem
from ledger.events.market import IMPORTED
from ledger.rules.duplicates import MovementDetails, details_of
from ledger.times import day_of
from projections.as_of import movements
from projections.as_of.movements import RecordedMovement
from projections.as_of.proposals import parts_of_proposal
from projections.as_of.view import AsOfView


class _HeldMovement(NamedTuple):
    place: int
    command_id: str
    details: MovementDetails


def held_chunks(view: AsOfView, proposed: int) -> Iterator[Chunk]:
    """The commands of the proposal at a position, numbered from 1."""
    held = (it for each in parts_of_proposal(view, proposed) for it in each.commands)
    return chunks_of(enumerate(held, start=1))


def require_no_duplicates(view: AsOfView, proposed: int) -> None:
    own_ids = {it["id"] for each in parts_of_proposal(view, proposed) for it in each.commands}
    for days in _held_movements(view, proposed):
        problems = [
            problem
            for day, held in days.items()
            for problem in _problems(_recorded_since(view, proposed, day, held), held, own_ids)
        ]
        if problems:
            raise BatchError(problems)


def _held_movements(view: AsOfView, proposed: int) -> Iterator[dict[date, list[_HeldMovement]]]:
    """The proposal's trades and cash by day, one chunk at a time."""
    receipt = None
    for chunk in held_chunks(view, proposed):
        days = defaultdict(list)
        for line in chunk.lines:
            command = line.command
            if isinstance(command, RecordImport):
                receipt = command
            elif isinstance(command, Trade | Deposit | Withdraw):
                file = receipt if line.id.startswith(IMPORTED) else None
                details = details_of(
                    vars(command),
                    line.at,
                    line.reference,
                    is_imported=file is not None,
                    is_untimed=bool(file and file.default_time),
                )
                days[day_of(line.at)].append(_HeldMovement(line.number, line.id, details))
        yield days


def _recorded_since(
    view: AsOfView, proposed: int, day: date, held: list[_HeldMovement]
) -> list[RecordedMovement]:
    details = [it.details for it in held]
    references = {it.reference for it in details} - {""}
    found = movements.related(view, day, {it.account for it in details}, references)
    recorded = movements.at_positions(view, [it for it in found if it > proposed])
    recorded += movements.on_near_days(view, day, details)
    return [it for it in recorded if it.sequence > proposed]


def _problems(
    recorded: list[RecordedMovement], held: list[_HeldMovement], own_ids: set[str]
) -> Iterator[Problem]:
    index, recorded_ids = MovementIndex(), {it.command_id for it in recorded}
    for fact in recorded:
        if not (fact.is_cancelled or fact.command_id in own_ids):
            index.add(fact)
    for each in held:
        if each.command_id not in recorded_ids and (duplicate := _unresolved(each, index)):
            error = InputError("approval.twin_meanwhile", twin=duplicate.command_id)
            yield Problem(each.place, error)


def _unresolved(held: _HeldMovement, index: MovementIndex) -> RecordedMovement | None:
    is_checked = is_checked_row(held.command_id, held.details.reference)
    return unresolved_duplicate(
        held.details, index.matches(held.details), is_checked_row=is_checked
    )

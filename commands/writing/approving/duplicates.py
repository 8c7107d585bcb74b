"""Trades and cash that were recorded while a proposal with the same facts waited.

A file is compared with the ledger when it is read, but that comparison cannot see proposals. So an
approval is refused if it would record a possible duplicate that needs a person's answer.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from commands.writing.duplicates import MovementIndex, is_checked_row
from commands.writing.read_ahead import Chunk, ParsedLine, chunks_of
from ledger.commands import Deposit, RecordImport, Trade, Withdraw
from ledger.decisions.duplicates import unresolved_duplicate
from ledger.errors import BatchError, InputError, Problem
from ledger.events.market import IMPORTED
from ledger.rules.duplicates import MovementDetails, details_of
from ledger.times import day_of
from projections.as_of import movements
from projections.as_of.movements import RecordedMovement
from projections.as_of.proposals import commands_of_proposal
from projections.as_of.view import AsOfView

_Held = list[tuple[ParsedLine, MovementDetails]]


def held_chunks(view: AsOfView, proposed: int) -> Iterator[Chunk]:
    """The commands of the proposal at a position, numbered from 1."""
    return chunks_of(enumerate(commands_of_proposal(view, proposed), start=1))


def require_no_duplicates(view: AsOfView, proposed: int) -> None:
    own_ids = {it["id"] for it in commands_of_proposal(view, proposed)}
    for days in _held_movements(view, proposed):
        problems: list[Problem] = []
        for day, held in days.items():
            problems += _problems(_recorded_since(view, proposed, day, held), held, own_ids)
        if problems:
            raise BatchError(problems)


def _held_movements(view: AsOfView, proposed: int) -> Iterator[dict[date, _Held]]:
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
                days[day_of(line.at)].append((line, details))
        yield days


def _recorded_since(
    view: AsOfView, proposed: int, day: date, held: _Held
) -> list[RecordedMovement]:
    details = [it for _, it in held]
    references = {it.reference for it in details} - {""}
    found = movements.related(view, day, {it.account for it in details}, references)
    recorded = movements.at_positions(view, [it for it in found if it > proposed])
    recorded += movements.on_near_days(view, day, details)
    return [it for it in recorded if it.sequence > proposed]


def _problems(
    recorded: list[RecordedMovement], held: _Held, own_ids: set[str]
) -> Iterator[Problem]:
    index, recorded_ids = MovementIndex(), {it.command_id for it in recorded}
    for fact in recorded:
        if not (fact.is_cancelled or fact.command_id in own_ids):
            index.add(fact)
    for line, details in held:
        matches = [] if line.id in recorded_ids else index.matches(details)
        is_checked = is_checked_row(line.id, details.reference)
        if duplicate := unresolved_duplicate(details, matches, is_checked_row=is_checked):
            error = InputError("approval.twin_meanwhile", twin=duplicate.command_id)
            yield Problem(line.number, error)

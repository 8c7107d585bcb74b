"""Finding the earlier import that has a file's rows under another date."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import cast

from commands.imports.duplicates.matching import FileRow
from ledger.errors import InputError
from ledger.events.market import FileImported
from ledger.rules.misdating import days_apart, is_misdated, samples_of
from projections.as_of import movements, sources
from projections.as_of.movements import RecordedMovement
from projections.as_of.view import AsOfView

_Pairs = dict[RecordedMovement, int]  # The number of the row that repeats each fact.


def misdating_questions(
    view: AsOfView, unmatched: list[FileRow], sha256: str, claimed: Collection[str]
) -> list[tuple[int, InputError]]:
    """Give one question at most, with its row.

    A misdated file is misdated throughout, so only a few of its rows are looked up. `claimed` are
    the ids of the facts that the file repeats or replaces.
    """
    samples = samples_of(unmatched)
    facts = {
        it.command_id: it
        for it in movements.at_near_times(view, {row.details for rows in samples for row in rows})
        if it.command_id not in claimed
    }
    if not any(pairs for rows in samples for pairs in _pairs(rows, facts.values())):
        return []
    for receipt, given in sources.imports_giving(view, facts.keys()):
        earlier = cast("FileImported", receipt.event)
        own_facts = [it for name, it in facts.items() if name in given]
        for rows in samples:
            for pairs in _pairs(rows, own_facts):
                if is_misdated(
                    [it.details for it in pairs],
                    compared=min(len(rows), len(given)),
                    is_same_file=earlier.sha256 == sha256,
                ):
                    fact, row = next(iter(pairs.items()))
                    figures = {"name": earlier.name, "earlier": receipt.command_id}
                    return [(row, InputError("sources.misdated", twin=fact.description, **figures))]
    return []


def _pairs(rows: Sequence[FileRow], facts: Collection[RecordedMovement]) -> Iterator[_Pairs]:
    """Pair rows with facts one to one, separately for each distance in days."""
    by_distance: defaultdict[int, _Pairs] = defaultdict(dict)
    for row in rows:
        details = row.details
        for fact in facts:
            days = days_apart(details, fact.details)
            if days and row.row not in by_distance[days].values():
                by_distance[days].setdefault(fact, row.row)
    yield from by_distance.values()

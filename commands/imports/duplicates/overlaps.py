"""Whether a file that shares rows with an earlier file overlaps it, or only continues it.

Without references, a repeated row looks the same as a second, equal fact. A file overlaps the
earlier one if it has all of its facts, or several of them. A single shared fact is no proof.
"""

from collections import defaultdict
from collections.abc import Iterator

from commands.imports.duplicates.file_rows import FileRow
from commands.imports.duplicates.matching import ALREADY_RECORDED, Match
from projections.as_of.movements import RecordedMovement


def unproven_overlaps(
    rows: list[FileRow], matches: dict[FileRow, Match], recorded: list[RecordedMovement]
) -> Iterator[FileRow]:
    """Give the rows of one day that are taken as already recorded, without proof."""
    if len(matches) == len(rows):
        return
    shared: defaultdict[str, list[FileRow]] = defaultdict(list)
    for row, (likeness, fact) in matches.items():
        if likeness in ALREADY_RECORDED and fact.import_id:
            shared[fact.import_id].append(row)
    claimed = {match.recorded.sequence for match in matches.values()}
    with_other_facts = {
        it.import_id for it in recorded if it.sequence not in claimed and not it.is_cancelled
    }
    for import_id, its_rows in shared.items():
        is_one_fact = len({row.details for row in its_rows}) == 1
        if is_one_fact and not its_rows[0].reference and import_id in with_other_facts:
            yield from its_rows

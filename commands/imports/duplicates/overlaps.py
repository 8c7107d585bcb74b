"""Whether a file that shares rows with an earlier one overlaps it, or goes on from it.

Without references, the same row twice and two equal facts look alike. A file that has all of the
earlier one, or several of its facts, overlaps it. One shared fact among others is no proof.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator

from commands.imports.duplicates.file_rows import Candidate
from commands.imports.duplicates.matching import Match
from projections.as_of.movements import Booked


def unproven_overlaps(
    rows: list[Candidate],
    matches: dict[Candidate, Match],
    booked: list[Booked],
    import_of: Callable[[Booked], str | None],
) -> Iterator[Candidate]:
    """Of one day's rows, those that are taken as recorded on too little evidence."""
    if len(matches) == len(rows):
        return
    shared: defaultdict[str | None, list[Candidate]] = defaultdict(list)
    for row, (likeness, twin) in matches.items():
        if likeness == "recorded" and twin.is_imported:
            shared[import_of(twin)].append(row)
    claimed = {match.booked.sequence for match in matches.values()}
    unclaimed = [it for it in booked if it.sequence not in claimed and not it.is_cancelled]
    for earlier, twins in shared.items():
        is_one_fact = len({row.says for row in twins}) == 1
        lacked = (it for it in unclaimed if it.is_imported and import_of(it) == earlier)
        if is_one_fact and not twins[0].reference and any(lacked):
            yield from twins

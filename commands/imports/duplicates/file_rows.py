"""A file's rows in time order, each with the id that it would be recorded under."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from operator import itemgetter

from commands.imports.ids import further_id, movement_id
from commands.imports.movements.spool import Spooled
from commands.imports.plan import Command
from commands.imports.validation.values_and_fees import Stated
from ledger.times import Instant
from projections.as_of.movements import RecordedMovement, movement_of

# By type of command: the fields that name its parties, and then those of its figures.
_CASH = ("account",), ("amount",)
_FIELDS = {
    "trade": (("account", "symbol", "side"), ("quantity", "price")),
    "market_trade": (("symbol",), ("quantity", "price")),
    "deposit": _CASH,
    "withdraw": _CASH,
}
_CONTENT = {kind: itemgetter(*parties, *figures) for kind, (parties, figures) in _FIELDS.items()}


@dataclass(slots=True, eq=False)
class Candidate:
    row: int
    at: Instant
    command: Command
    reference: str | None
    stated: Stated
    earlier_row: int | None = None
    """The first row of its day with the same reference and parties."""
    repeated_row: int | None = None
    """An earlier row that says just the same, in the columns that are not read too."""

    @property
    def says(self) -> RecordedMovement:
        return movement_of(self.command, self.at, self.reference)


def candidates_of(day: date, rows: Iterable[Spooled]) -> Iterator[Candidate]:
    """For one day. A row without a reference is known by how many before it said the same."""
    first_rows: dict[str, int] = {}
    uses: Counter[str] = Counter()
    moment: Instant | None = None
    alike: dict[tuple[object, ...], int] = {}
    for at, _, row, (command, reference, stated, rest) in rows:
        if at != moment:
            moment, alike = at, {}
        kind, candidate = command["type"], Candidate(row, at, command, reference, stated)
        content = _CONTENT[kind](command)
        if reference is None:
            key = (kind, content)
            alike[key] = count = alike.get(key, 0) + 1
            command["id"] = movement_id(kind, day, at, *content, count)
        else:
            named = len(_FIELDS[kind][0])
            parties, figures = content[:named], content[named:]
            command["id"] = first_id = movement_id(kind, day, *parties, reference)
            same_row = alike.setdefault((first_id, *figures, rest), row)
            if (first_row := first_rows.setdefault(first_id, row)) != row:
                uses[first_id] += 1
                command["id"] = further_id(first_id, uses[first_id])
                candidate.earlier_row = first_row
                candidate.repeated_row = same_row if same_row != row else None
        yield candidate

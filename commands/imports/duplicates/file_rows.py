"""A file's rows in time order, each with the id that it would be recorded under."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from operator import itemgetter

from commands.imports.ids import further_id, movement_id
from commands.imports.movements.spool import Spooled
from commands.imports.plan import Command
from commands.imports.validation.values_and_fees import StatedFigures
from ledger.rules.duplicates import MovementDetails, details_of
from ledger.times import Instant

# For each type of command: the fields that say whose it is, and then its figures.
_CASH = ("account",), ("amount",)
_FIELDS = {
    "trade": (("account", "symbol", "side"), ("quantity", "price")),
    "market_trade": (("symbol",), ("quantity", "price")),
    "deposit": _CASH,
    "withdraw": _CASH,
}
_CONTENT = {kind: itemgetter(*parties, *figures) for kind, (parties, figures) in _FIELDS.items()}


@dataclass(slots=True, eq=False)
class FileRow:
    row: int
    at: Instant
    command: Command
    reference: str | None
    stated: StatedFigures
    is_untimed: bool
    earlier_row: int | None = None
    """The first row of its day with the same reference and parties."""
    repeated_row: int | None = None
    """An earlier row that is identical, even in the columns that are not read."""

    @property
    def details(self) -> MovementDetails:
        return details_of(
            self.command, self.at, self.reference, is_imported=True, is_untimed=self.is_untimed
        )


def file_rows(day: date, rows: Iterable[Spooled], *, is_untimed: bool) -> Iterator[FileRow]:
    """Give ids to one day's rows. Identical rows without a reference are numbered in order."""
    first_rows: dict[str, int] = {}
    uses: Counter[str] = Counter()
    moment: Instant | None = None
    seen: dict[tuple[object, ...], int] = {}
    for at, _, row, (command, reference, stated, unread_checksum) in rows:
        if at != moment:
            moment, seen = at, {}
        kind, file_row = command["type"], FileRow(row, at, command, reference, stated, is_untimed)
        content = _CONTENT[kind](command)
        if reference is None:
            key = (kind, content)
            seen[key] = count = seen.get(key, 0) + 1
            command["id"] = movement_id(kind, day, at, *content, count)
        else:
            split = len(_FIELDS[kind][0])
            parties, figures = content[:split], content[split:]
            command["id"] = first_id = movement_id(kind, day, *parties, reference)
            same_row = seen.setdefault((first_id, *figures, unread_checksum), row)
            if (first_row := first_rows.setdefault(first_id, row)) != row:
                uses[first_id] += 1
                command["id"] = further_id(first_id, uses[first_id])
                file_row.earlier_row = first_row
                file_row.repeated_row = same_row if same_row != row else None
        yield file_row

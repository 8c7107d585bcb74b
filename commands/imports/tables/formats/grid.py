"""Raw cells in numbered rows: what every format is reduced to."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from commands.imports.tables.cells.text import Cell

Row = tuple[int, Sequence[Cell]]
RowMark = Literal["hidden", "struck"]


@dataclass(frozen=True)
class Grid:
    """One candidate for the table: a sheet, or the text split at one separator."""

    description: str
    rows: Callable[[], Iterator[Row]]
    """Starts from the top at each call."""
    height: int
    """About how many rows there are, for showing progress."""
    sheet: str | None = None
    separator: str | None = None
    number_formats: tuple[str, ...] = ()
    """A workbook's own formats. Which cells have them is not known."""
    row_marks: Mapping[int, set[RowMark]] = field(default_factory=dict)
    """By row number, for the rows that a person would not see or would not count."""


@dataclass
class WorkbookExtras:
    """What a workbook holds besides its values."""

    number_formats: list[str] = field(default_factory=list)
    error_cells: dict[str, dict[int, dict[int, str]]] = field(default_factory=dict)
    """By sheet, row number and column index: the text of a cell that has no value."""
    row_marks: dict[str, dict[int, set[RowMark]]] = field(default_factory=lambda: defaultdict(dict))
    """By sheet and row number."""

    def mark_row(self, sheet: str, row: int, mark: RowMark) -> None:
        self.row_marks[sheet].setdefault(row, set()).add(mark)

    def add_error_cell(self, sheet: str, row: int, column: int, text: str) -> None:
        self.error_cells.setdefault(sheet, {}).setdefault(row, {})[column] = text

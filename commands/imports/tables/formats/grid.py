"""Raw cells in numbered rows: what every format is reduced to."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, time, timedelta

Cell = str | int | float | date | time | timedelta
Row = tuple[int, Sequence[Cell]]

UNCALCULATED = "#FORMULA!"
"""Stands in for a formula that was saved without its value."""

_ERROR = re.compile(r"#(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|ERROR|FORMULA)!|#NAME\?|#N/A|#{3,}")


def is_error(cell: Cell) -> bool:
    return isinstance(cell, str) and _ERROR.fullmatch(cell.strip()) is not None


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


@dataclass
class WorkbookExtras:
    """What a workbook holds besides its values."""

    number_formats: list[str] = field(default_factory=list)
    error_cells: dict[str, dict[int, dict[int, str]]] = field(default_factory=dict)
    """By sheet, row number and column index: the text of a cell that has no value."""

    def add_error_cell(self, sheet: str, row: int, column: int, text: str) -> None:
        self.error_cells.setdefault(sheet, {}).setdefault(row, {})[column] = text

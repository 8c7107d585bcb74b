"""Finding the header among the rows of one sheet, and the date in the titles above it.

A header must match in full: «قیمت تسویه روز قبل» is not «قیمت تسویه».
"""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial
from itertools import chain, islice, pairwise, takewhile, zip_longest

from commands.imports.tables.cells.dates import read_date_and_time
from commands.imports.tables.cells.numbers import is_abbreviated, split_unit
from commands.imports.tables.cells.text import Cell, key_of, read_name, text_of
from commands.imports.tables.formats.grid import Grid, Row
from commands.imports.tables.limits import MAX_TITLE_ROWS
from commands.imports.tables.options import ReadOptions
from commands.imports.tables.schema import Field, Schema
from commands.imports.words import means
from ledger.errors import InputError
from ledger.text import fold, quoted

_DATE = re.compile(r"(\d{1,4}[/.-]\d{1,2}[/.-]\d{1,4}|\d{1,2} [^\W\d]+(?: ماه)? \d{4})")


class HeaderCandidate:
    """One row, tried as the header."""

    def __init__(
        self, grid: Grid, row: int, cells: Sequence[Cell], schema: Schema, options: ReadOptions
    ) -> None:
        self.grid, self.row, self.schema, self.options = grid, row, schema, options
        self.headers = [read_name(cell) for cell in cells]
        chosen = {name: _chosen(it, self.headers) for name, it in options.columns.items() if it}
        self.indexes_by_field = self._recognise(chosen)
        self.found = {name for name, indexes in self.indexes_by_field.items() if indexes}
        given = {*self.found, *chosen, *options.defaults}
        self.missing: list[Sequence[str]] = [(name,) for name in chosen if name not in self.found]
        self.missing += filter(given.isdisjoint, schema.required)
        # A column chosen by its number is found in any row, so it is no sign of a header.
        self.recognised = sum(not numbers_in(options.columns.get(it, "")) for it in self.found)

    def _recognise(self, chosen: dict[str, list[int]]) -> dict[str, list[int]]:
        """Add the fields that the user did not name, from the columns that are left."""
        taken = set(chain(*chosen.values()))
        names = ["" if i in taken else split_unit(text)[0] for i, text in enumerate(self.headers)]
        fields = [it for it in self.schema.fields if it.name not in self.options.columns]
        indexes = chosen | {field.name: columns_named(field, names) for field in fields}
        for field in fields:
            if indexes.get(field.substitute_for):
                usual, *_ = field.header_keys
                indexes[field.name] = [i for i, name in enumerate(names) if name in usual]
        return indexes

    def numbered(self, index: int) -> str:
        return f"{index + 1} {quoted(self.headers[index])}"

    @property
    def fits(self) -> bool:
        return self.recognised > 0 and not self.missing

    def competes_with(self, best: "HeaderCandidate") -> bool:
        """Whether this sheet also fits, or would fit if one more of its headers were known."""
        _, recognised, width = best.rank
        return self.fits or self.rank == (False, recognised - 1, width)

    @property
    def rank(self) -> tuple[bool, int, int]:
        return self.fits, self.recognised, sum(map(bool, self.headers))


def filled_rows(grid: Grid) -> Iterator[Row]:
    return (row for row in grid.rows() if any(map(text_of, row[1])))


def best_candidate(grid: Grid, schema: Schema, options: ReadOptions) -> list[HeaderCandidate]:
    """Give the first row that fits, or else the closest one. An empty grid gives nothing."""
    near_misses, as_header = [], partial(HeaderCandidate, grid, schema=schema, options=options)
    rows = chain(islice(filled_rows(grid), MAX_TITLE_ROWS + 1), [(0, ())])
    for (number, cells), (next_number, below) in pairwise(rows):
        candidate = as_header(number, cells)
        if candidate.recognised and below and not re.search(r"\d", "".join(map(text_of, below))):
            both = as_header(next_number, _stacked(cells, below, schema))
            is_enough_below = as_header(next_number, below).fits
            if both.fits and both.recognised > candidate.recognised and not is_enough_below:
                return [both]
        if candidate.fits:
            return [candidate]
        near_misses.append(candidate)
    return sorted(near_misses, key=lambda candidate: candidate.rank, reverse=True)[:1]


def _stacked(above: Sequence[Cell], below: Sequence[Cell], schema: Schema) -> list[str]:
    """Join a header of two rows. A merged cell also applies to the blank cells after it."""
    headers, group = [], ""
    for upper, lower in zip_longest(map(read_name, above), map(read_name, below), fillvalue=""):
        group = upper or group
        name, unit = split_unit(group)
        if not lower:
            headers.append(upper)
            continue
        spellings = (f"{name} {lower}", lower)
        known = [
            it for it in spellings if any(columns_named(f, [key_of(it)]) for f in schema.fields)
        ]
        if known and not is_abbreviated(group):
            headers.append(f"{known[0]} ({unit})" if unit else known[0])
        else:
            headers.append(f"{group} {lower}")
    return headers


def numbers_in(wanted: str) -> list[str]:
    parts = [part.strip() for part in fold(wanted).split(",")]
    return parts if all(map(str.isdecimal, parts)) else []


def _chosen(wanted: str, headers: list[str]) -> list[int]:
    key = key_of(wanted)
    if numbers := numbers_in(wanted):
        return [index for index in range(len(headers)) if str(index + 1) in numbers]
    return [index for index, text in enumerate(headers) if key_of(text) == key] or [
        index for index, text in enumerate(headers) if split_unit(text)[0] == key
    ]


def columns_named(field: Field, names: list[str]) -> list[int]:
    found = ([i for i, name in enumerate(names) if name in it] for it in field.header_keys)
    usual, fallback, rare = found
    return usual or fallback or (rare if len(rare) == 1 else [])


def day_in_titles(header: HeaderCandidate) -> date | None:
    """Give nothing unless the titles name exactly one day, apart from the day of printing."""
    above = takewhile(lambda row: row[0] < header.row, header.grid.rows())
    days = set()
    for title in (header.grid.sheet or "", *(" ".join(map(text_of, cells)) for _, cells in above)):
        parts = _DATE.split(title)
        for label, written in zip(parts[::2], parts[1::2], strict=False):
            try:
                if not means(label, "date_of_printing"):
                    days.add(read_date_and_time(written, header.options.date_order).day)
            except InputError:
                return None
    return days.pop() if len(days) == 1 else None

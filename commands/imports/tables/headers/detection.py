"""Trying the rows of one sheet as its header.

A header is recognised whole, never by resemblance: «قیمت تسویه روز قبل» is not «قیمت تسویه».
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, pairwise, zip_longest

from commands.imports.tables.cells.text import key_of, read_name, text_of
from commands.imports.tables.cells.units import is_abbreviated, split_unit
from commands.imports.tables.formats.grid import Cell, Grid, Row
from commands.imports.tables.layout import Field, Layout, keys
from commands.imports.tables.limits import MAX_TITLE_ROWS
from commands.imports.tables.options import ReadOptions
from ledger.text import fold


@dataclass(frozen=True)
class Attempt:
    """One row, tried as the header."""

    grid: Grid
    row: int
    headers: list[str]
    candidates: dict[str, list[int]]
    missing: list[tuple[str, ...]]
    recognised: int

    @property
    def fits(self) -> bool:
        return self.recognised > 0 and not self.missing

    def rivals(self, best: "Attempt") -> bool:
        """Whether it fits too, or is the same table but for one header that is not known."""
        _, recognised, width = best.rank
        return self.fits or self.rank == (False, recognised - 1, width)

    @property
    def rank(self) -> tuple[bool, int, int]:
        return self.fits, self.recognised, sum(map(bool, self.headers))


def filled_rows(grid: Grid) -> Iterator[Row]:
    return (row for row in grid.rows() if any(map(text_of, row[1])))


def best_attempt(grid: Grid, layout: Layout, options: ReadOptions) -> list[Attempt]:
    """The first row that fits, else the nearest miss, else nothing for an empty grid."""
    misses = []
    rows = chain(islice(filled_rows(grid), MAX_TITLE_ROWS + 1), [(0, ())])
    for (number, cells), (next_number, below) in pairwise(rows):
        attempt = _attempt(grid, number, cells, layout, options)
        if attempt.recognised and below and not any(re.search(r"\d", text_of(it)) for it in below):
            both = _attempt(grid, next_number, _stacked(cells, below, layout), layout, options)
            is_enough_below = _attempt(grid, next_number, below, layout, options).fits
            if both.fits and both.recognised > attempt.recognised and not is_enough_below:
                return [both]
        if attempt.fits:
            return [attempt]
        misses.append(attempt)
    return sorted(misses, key=lambda attempt: attempt.rank, reverse=True)[:1]


def _stacked(above: Sequence[Cell], below: Sequence[Cell], layout: Layout) -> list[str]:
    """A header of two rows as one. A merged cell speaks for the blanks that follow it."""
    headers, group = [], ""
    for upper, lower in zip_longest(map(read_name, above), map(read_name, below), fillvalue=""):
        group = upper or group
        name, unit = split_unit(group)
        if not lower:
            headers.append(upper)
            continue
        spellings = (f"{name} {lower}", lower)
        known = [
            it for it in spellings if any(columns_named(f, [key_of(it)]) for f in layout.fields)
        ]
        if known and not is_abbreviated(group):
            headers.append(f"{known[0]} ({unit})" if unit else known[0])
        else:
            headers.append(f"{group} {lower}")
    return headers


def _attempt(
    grid: Grid, row: int, cells: Sequence[Cell], layout: Layout, options: ReadOptions
) -> Attempt:
    headers = [read_name(cell) for cell in cells]
    chosen = {name: _chosen(wanted, headers) for name, wanted in options.columns.items() if wanted}
    taken = {index for indexes in chosen.values() for index in indexes}
    names = ["" if index in taken else split_unit(text)[0] for index, text in enumerate(headers)]
    candidates = chosen | {
        field.name: columns_named(field, names)
        for field in layout.fields
        if field.name not in options.columns
    }
    for field in layout.fields:
        if field.name not in options.columns and candidates.get(field.stands_in_for):
            vague = keys(field.vague_headers)
            candidates[field.name] = [i for i in candidates[field.name] if names[i] not in vague]
    found = {name for name, indexes in candidates.items() if indexes}
    given = found | options.defaults.keys()
    missing: list[tuple[str, ...]] = [(name,) for name in chosen if name not in found]
    missing += [
        group
        for group in layout.required
        if given.isdisjoint(group) and chosen.keys().isdisjoint(group)
    ]
    # A column chosen by its number is found in any row, so it is no sign of a header.
    recognised = sum(not _numbers_in(options.columns.get(name, "")) for name in found)
    return Attempt(grid, row, headers, candidates, missing, recognised)


def _numbers_in(wanted: str) -> list[str]:
    parts = [part.strip() for part in fold(wanted).split(",")]
    return parts if all(map(str.isdecimal, parts)) else []


def _chosen(wanted: str, headers: list[str]) -> list[int]:
    key = key_of(wanted)
    if numbers := _numbers_in(wanted):
        return [index for index in range(len(headers)) if str(index + 1) in numbers]
    return [index for index, text in enumerate(headers) if key_of(text) == key] or [
        index for index, text in enumerate(headers) if split_unit(text)[0] == key
    ]


def columns_named(field: Field, names: list[str]) -> list[int]:
    vague = keys(field.vague_headers)
    for spellings in (keys(f"{field.name},{field.headers}") - vague, vague):
        if indexes := [index for index, name in enumerate(names) if name in spellings]:
            return indexes
    return []

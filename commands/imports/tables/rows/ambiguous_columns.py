"""Columns that could be a field that another column was taken for. Where they differ, we ask."""

import re
from collections.abc import Iterator

from commands.imports.tables.cells.readers import CellReader, cell_reader
from commands.imports.tables.cells.text import key_of, text_of
from commands.imports.tables.cells.units import split_unit
from commands.imports.tables.headers.columns import Column, Header
from commands.imports.tables.layout import Field, Holds, Layout, keys
from commands.imports.tables.options import ReadOptions
from commands.imports.tables.rows.parsing import ParsedRow
from ledger.errors import InputError

_SHORTEST_TELLING = 5
_OF_ANOTHER_TIME = re.compile("قبل|دیروز|تغییر|درصد|لحظه|prev|prior|change|%|instant|date|تاریخ")


class AmbiguousColumns:
    def __init__(self, header: Header, layout: Layout, options: ReadOptions) -> None:
        self._rivals = list(_rivals(header, layout, options))

    def check(self, record: ParsedRow) -> None:
        for field, taken, rival, read in self._rivals:
            cell, ours = record.cells[rival.number - 1], record.values[field.name]
            try:
                theirs = read(cell)
            except InputError:
                continue  # it holds something else
            if field.is_number and theirs is not None and ours is not None:
                theirs, ours = abs(theirs), abs(ours)
            is_silent = (
                ours is None
                or theirs is None
                or (field.holds is Holds.MONEY and theirs == 0)
                or (field.choices and len(text_of(cell)) == 1 and not _is_named(field, rival))
            )
            if not is_silent and theirs != ours:
                raise InputError(
                    "file.rival_columns",
                    row=record.row,
                    name=field.name,
                    first=taken.header,
                    first_number=taken.number,
                    second=rival.header,
                    second_number=rival.number,
                )


def _rivals(
    header: Header, layout: Layout, options: ReadOptions
) -> Iterator[tuple[Field, Column, Column, CellReader]]:
    fields = {field.name: field for field in layout.fields if field.name not in options.columns}
    plain = options.model_copy(update={"defaults": {}})
    for taken in header.columns:
        if field := fields.get(taken.field or ""):
            for other in header.columns:
                if not other.field and _could_be(field, taken, other):
                    unit = split_unit(other.header)[1] or taken.unit
                    yield field, taken, other, cell_reader(field, unit, plain)


def _could_be(field: Field, taken: Column, other: Column) -> bool:
    key = split_unit(other.header)[0]
    if field.choices:  # its words give such a column away, whatever its header
        return _is_named(field, other) or (field.name == "side" and _is_of_position(taken))
    if _OF_ANOTHER_TIME.search(key):
        return False
    if field.rivals and re.fullmatch(field.rivals, key):
        return True
    is_taken_vaguely = split_unit(taken.header)[0] in keys(field.vague_headers)
    telling = (it for it in keys(field.headers) if len(it) >= _SHORTEST_TELLING)
    return is_taken_vaguely and any(spelling in key for spelling in telling)


def _is_named(field: Field, column: Column) -> bool:
    key = split_unit(column.header)[0]
    lists_choices = all(
        value in key or key_of(words.partition(",")[0]) in key
        for value, words in field.choices.items()
    )
    return not _is_of_position(column) and (
        lists_choices or any(it in key for it in keys(f"{field.name},{field.vague_headers}"))
    )


def _is_of_position(column: Column) -> bool:
    """A long position is closed by a sale, so its side is weak evidence of a trade's."""
    return re.search("موقعیت|position", split_unit(column.header)[0]) is not None

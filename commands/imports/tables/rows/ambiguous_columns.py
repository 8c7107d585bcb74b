"""Columns that could hold the same field as a bound column. If they differ, the file stops."""

import re
from collections.abc import Iterator

from commands.imports.tables.cells.readers import CellReader, cell_reader
from commands.imports.tables.cells.text import key_of, text_of
from commands.imports.tables.cells.units import split_unit
from commands.imports.tables.headers.columns import Column, Header
from commands.imports.tables.layout import Field, FieldType, Layout, keys
from commands.imports.tables.options import ReadOptions
from commands.imports.tables.rows.parsing import ParsedRow
from ledger.errors import InputError

_SHORTEST_DISTINCTIVE = 5
_OF_ANOTHER_TIME = re.compile("قبل|دیروز|تغییر|درصد|لحظه|prev|prior|change|%|instant|date|تاریخ")


class AmbiguousColumns:
    def __init__(self, header: Header, layout: Layout, options: ReadOptions) -> None:
        self._alternatives = list(_alternatives(header, layout, options))

    def check(self, record: ParsedRow) -> None:
        for field, taken, alternative, read in self._alternatives:
            cell, ours = record.cell(alternative), record.values[field.name]
            try:
                theirs = read(cell)
            except InputError:
                continue  # The column holds some other kind of value.
            if field.is_number and theirs is not None and ours is not None:
                theirs, ours = abs(theirs), abs(ours)
            says_nothing = (
                ours is None
                or theirs is None
                or (field.type is FieldType.MONEY and theirs == 0)
                or (field.choices and len(text_of(cell)) == 1 and not _is_named(field, alternative))
            )
            if not says_nothing and theirs != ours:
                raise InputError(
                    "file.rival_columns",
                    row=record.row,
                    name=field.name,
                    first=taken.header,
                    first_number=taken.number,
                    second=alternative.header,
                    second_number=alternative.number,
                )


def _alternatives(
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
    if field.choices:  # The values identify such a column, whatever its header.
        return _is_named(field, other) or (field.name == "side" and _is_of_position(taken))
    if _OF_ANOTHER_TIME.search(key):
        return False
    if field.ambiguous_headers and re.fullmatch(field.ambiguous_headers, key):
        return True
    is_taken_as_fallback = split_unit(taken.header)[0] in keys(field.fallback_headers)
    distinctive = (it for it in keys(field.headers) if len(it) >= _SHORTEST_DISTINCTIVE)
    return is_taken_as_fallback and any(spelling in key for spelling in distinctive)


def _is_named(field: Field, column: Column) -> bool:
    key = split_unit(column.header)[0]
    lists_choices = all(
        value in key or key_of(words.partition(",")[0]) in key
        for value, words in field.choices.items()
    )
    return not _is_of_position(column) and (
        lists_choices or any(it in key for it in keys(f"{field.name},{field.fallback_headers}"))
    )


def _is_of_position(column: Column) -> bool:
    """A sale closes a long position, so a position's side may differ from the trade's."""
    return re.search("موقعیت|position", split_unit(column.header)[0]) is not None

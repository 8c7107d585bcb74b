"""Columns that could hold the same field as a bound column. If they differ, the file stops."""

from collections.abc import Iterator

from commands.imports.tables.cells.readers import CellReader, cell_reader
from commands.imports.tables.cells.text import key_of, text_of
from commands.imports.tables.cells.units import split_unit
from commands.imports.tables.headers.columns import Column, Header
from commands.imports.tables.options import ReadOptions
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.schema import Field, FieldType, Schema, keys
from commands.imports.words import means
from ledger.errors import InputError

_SHORTEST_DISTINCTIVE = 5


class AmbiguousColumns:
    def __init__(self, header: Header, schema: Schema, options: ReadOptions) -> None:
        self._alternatives = list(_alternatives(header, schema, options))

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
    header: Header, schema: Schema, options: ReadOptions
) -> Iterator[tuple[Field, Column, Column, CellReader]]:
    fields = {field.name: field for field in schema.fields if field.name not in options.columns}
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
        return _is_named(field, other) or (field.name == "side" and means(taken.header, "position"))
    if means(key, "another_time") or (field.is_number and means(key, "identifier")):
        return False
    if field.ambiguous_with and means(key, field.ambiguous_with):
        return True
    is_taken_as_fallback = split_unit(taken.header)[0] in keys(field.fallback_headers)
    spellings = keys(field.headers or field.fallback_headers)
    return is_taken_as_fallback and any(
        it in key for it in spellings if len(it) >= _SHORTEST_DISTINCTIVE
    )


def _is_named(field: Field, column: Column) -> bool:
    key = split_unit(column.header)[0]
    if means(key, "position"):  # A sale closes a long position, so the two sides may differ.
        return False
    lists_choices = all(it in key or key_of(words[0]) in key for it, words in field.choices.items())
    return lists_choices or any(it in key for it in keys([field.name, *field.fallback_headers]))

"""Columns that could hold the same field as a bound column. If they differ, the file stops."""

from commands.imports.tables.cells.readers import cell_reader
from commands.imports.tables.cells.text import key_of, text_of
from commands.imports.tables.cells.units import split_unit
from commands.imports.tables.headers.columns import Column, Header
from commands.imports.tables.options import ReadOptions
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.schema import Field, FieldType, keys
from commands.imports.words import means
from ledger.errors import InputError

_SHORTEST_DISTINCTIVE = 5


class AmbiguousColumns:
    def __init__(self, header: Header, options: ReadOptions) -> None:
        plain = options.model_copy(update={"defaults": {}})
        self._alternatives = [
            (field, taken, it, cell_reader(field, split_unit(it.header)[1] or taken.unit, plain))
            for taken, field in header.fields.items()
            for it in header.columns
            if field.name not in options.columns and not it.field and _could_be(field, taken, it)
        ]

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

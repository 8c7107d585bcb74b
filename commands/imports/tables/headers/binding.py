"""Choosing the sheet and the header to read, and giving each column its field."""

from dataclasses import replace
from itertools import chain

from commands.imports.tables.cells.numbers import split_unit, units_of
from commands.imports.tables.cells.text import BLANK, text_of
from commands.imports.tables.formats.grid import Grid
from commands.imports.tables.headers.detection import (
    HeaderCandidate,
    best_candidate,
    columns_named,
    day_in_titles,
    filled_rows,
)
from commands.imports.tables.options import ReadOptions
from commands.imports.tables.problems import FileError, joined
from commands.imports.tables.schema import Column, Field, Header, Schema, keys
from commands.imports.words import means
from ledger.errors import InputError
from ledger.text import quoted
from ledger.wording import Message


def header_candidates(
    grids: list[Grid], schema: Schema, options: ReadOptions
) -> list[HeaderCandidate]:
    """The likeliest header of each grid, the best first."""
    candidates, failures = [], []
    for grid in grids:
        try:
            candidates += best_candidate(grid, schema, options)
        except FileError as failure:  # quotes make no sense at a wrong separator
            failures.append(failure)
    if failures and not any(it.recognised for it in candidates):
        raise failures[0]
    if not candidates:
        raise InputError("file.no_table")
    return sorted(candidates, key=lambda candidate: candidate.rank, reverse=True)


def find_header(grids: list[Grid], schema: Schema, options: ReadOptions) -> Header:
    best, *others = header_candidates(grids, schema, options)
    day = day_in_titles(best) if schema.is_dated_by_title else None
    lacking = [name for group in best.missing for name in group]
    lacks_only_date = day and lacking == ["date"] and not options.columns.get("date")
    # If every column is named by its number, the header is known by having no figures.
    is_all_numbered = not best.missing and not any(it[:1].isdigit() for it in best.headers)
    if not (best.fits or lacks_only_date or is_all_numbered):
        raise _missing_columns_error(best)
    others = [each for each in others if each.grid.sheet]
    if competing := [each for each in others if each.competes_with(best)]:
        raise several_sheets([best.grid, *(each.grid for each in competing)], schema)
    _require_own_kind(best)
    if has_serials := _has_serials(best):
        _drop_unless_unique(best)
    fields_by_index = _bind(best)
    columns = _columns(best, fields_by_index)
    fields = {columns[index]: field for index, field in fields_by_index.items()}
    control_columns = _control_columns(best, columns)
    other_sheets = tuple(each.grid for each in others)
    return Header(
        best.grid, best.row, columns, fields, other_sheets, control_columns, day, has_serials
    )


def several_sheets(grids: list[Grid], schema: Schema) -> InputError:
    names = ", ".join(quoted(grid.sheet) for grid in grids)
    return InputError("file.several_sheets", sheets=names, kind=schema.name)


def _require_own_kind(header: HeaderCandidate) -> None:
    """Refuse a file of trades, which also has every column that cash or prices need."""
    names = [split_unit(text)[0] for text in header.headers]
    found = [columns_named(field, names) for field in header.schema.trade_file_fields]
    if found and all(found) and not header.options.columns:
        headers = joined([quoted(header.headers[index]) for index, *_ in found], "and")
        raise InputError("file.other_kind", headers=headers, kind=header.schema.name)


def _has_serials(header: HeaderCandidate) -> bool:
    """Whether the reference was found by a rare header, such as "serial number"."""
    rare = keys(it for field in header.schema.fields for it in field.rare_headers)
    headers = keys(header.headers[it] for it in header.indexes_by_field.get("reference", ()))
    return "reference" not in header.options.columns and not rare.isdisjoint(headers)


def _drop_unless_unique(header: HeaderCandidate) -> None:
    """A serial number is no reference if it counts the rows, or if different rows share it."""
    [index], rows = header.indexes_by_field["reference"], dict[str, int]()
    for _, cells in filled_rows(header.grid):
        serial = text_of(cells[index]).lstrip("0") if index < len(cells) else ""
        content = hash(tuple(cells))
        if serial == "1" or (serial not in BLANK and rows.setdefault(serial, content) != content):
            del header.indexes_by_field["reference"]
            return


def _bind(header: HeaderCandidate) -> dict[int, Field]:
    """Give the field of each column that has one, by the column's index."""
    if ambiguous := _ambiguous_fields(header):
        raise InputError("file.two_columns", **ambiguous[0].figures, others=ambiguous[1:])
    fields: dict[int, Field] = {}
    for field in header.schema.fields:
        for index in header.indexes_by_field.get(field.name, ()):
            if (first := fields.setdefault(index, field)) is not field:
                raise InputError(
                    "file.two_fields",
                    header=header.headers[index],
                    first=first.name,
                    second=field.name,
                )
    return fields


def _columns(header: HeaderCandidate, fields: dict[int, Field]) -> tuple[Column, ...]:
    texts, unit = header.headers, header.options.unit
    money = sorted(index for index, field in fields.items() if field.type == "money")
    units = dict(zip(money, units_of([texts[it] for it in money], unit), strict=True))
    names = {index: field.name for index, field in fields.items()}
    return tuple(Column(i + 1, text, names.get(i), units.get(i)) for i, text in enumerate(texts))


def _ambiguous_fields(header: HeaderCandidate) -> list[Message]:
    """A sentence for each field that several columns could hold."""
    return [
        Message(
            "file.also_two_columns",
            row=header.row,
            columns=joined(list(map(header.numbered, indexes)), "and"),
            name=field.name,
            number=indexes[0] + 1,
        )
        for field in header.schema.fields
        if len(indexes := header.indexes_by_field.get(field.name, [])) > 1
    ]


def _control_columns(
    header: HeaderCandidate, columns: tuple[Column, ...]
) -> dict[str, tuple[Column, ...]]:
    kinds = header.schema.control_columns
    chosen = {i + 1: name for name in kinds for i in header.indexes_by_field.get(name, [])}
    unnamed = [name for name in kinds if name not in header.options.columns]
    found: dict[str, tuple[Column, ...]] = {}
    for column in columns:
        key, unit = split_unit(column.header)
        matching = (name for name in unnamed if means(key, name))
        if not column.field and (name := chosen.get(column.number) or next(matching, None)):
            found[name] = (*found.get(name, ()), replace(column, field=name, unit=unit))
    return found


def _missing_columns_error(header: HeaderCandidate) -> InputError:
    """Name every missing field and every unknown column, so that one more run is enough."""
    schema, options = header.schema, header.options
    groups = [*(header.missing or schema.required)]
    groups += filter({*header.found, *options.defaults}.isdisjoint, schema.usual)
    lacking = [
        f"{it[0]} ({quoted(options.columns[it[0]])})" if options.columns.get(it[0]) else it[0]
        for it in groups
    ]
    # One value for all rows makes sense for a customer or a date, but not for a figure.
    figures = {field.name for field in schema.fields if field.is_number}
    remedies = [Message("file.name_column", name=it) for it in dict.fromkeys(chain(*groups))]
    defaults = [Message("file.give_default", name=it[0]) for it in groups if it[0] not in figures]
    taken = set(chain(*header.indexes_by_field.values()))
    unknown = {i + 1: text for i, text in enumerate(header.headers) if text and i not in taken}
    others = [Message("file.or_defaults", remedies=defaults)] if defaults else []
    if numbered := [header.numbered(it - 1) for it in unknown]:
        others.append(Message("file.unknown_columns", headers=numbered))
    return InputError(
        "file.no_column",
        lacking=", ".join(lacking),
        kind=schema.name,
        row=header.row,
        headers=", ".join(map(quoted, filter(None, header.headers))),
        example=groups[0][0],
        remedies=remedies,
        others=others + _ambiguous_fields(header),
        unknown=unknown,
        fields=[it.name for it in schema.fields if it.name not in header.found],
    )

"""Choosing the sheet and the header to read, and giving each column its field."""

import re
from dataclasses import replace

from commands.imports.tables.cells.units import split_unit, units_of
from commands.imports.tables.formats.grid import Grid
from commands.imports.tables.headers.columns import Column, Header
from commands.imports.tables.headers.detection import HeaderCandidate, best_candidate, columns_named
from commands.imports.tables.layout import FieldType, Layout
from commands.imports.tables.options import ReadOptions
from commands.imports.tables.problems import FileError, joined
from ledger.errors import InputError
from ledger.text import quoted

_HEADERS_NAMED = 30


def find_header(grids: list[Grid], layout: Layout, options: ReadOptions) -> Header:
    candidates, failures = [], []
    for grid in grids:
        try:
            candidates += best_candidate(grid, layout, options)
        except FileError as failure:  # quotes make no sense at a wrong separator
            failures.append(failure)
    best = max(candidates, key=lambda candidate: candidate.rank, default=None)
    if failures and (best is None or not best.recognised):
        raise failures[0]
    if best is None:
        raise InputError("file.no_table")
    if not best.fits:
        raise _missing(best, layout, options)
    others = [each for each in candidates if each.grid.sheet and each is not best]
    if competing := [each for each in others if each.competes_with(best)]:
        raise several_sheets([best.grid, *(each.grid for each in competing)], layout)
    _require_own_kind(best, layout, options)
    columns = _with_units(_bind(best, layout), layout, options)
    control_columns = _control_columns(best, columns, layout, options)
    return Header(
        best.grid, best.row, columns, tuple(each.grid for each in others), control_columns
    )


def several_sheets(grids: list[Grid], layout: Layout) -> InputError:
    names = ", ".join(quoted(grid.sheet) for grid in grids)
    return InputError("file.several_sheets", sheets=names, kind=layout.name)


def _require_own_kind(candidate: HeaderCandidate, layout: Layout, options: ReadOptions) -> None:
    """Refuse a file of trades, which also has every column that cash or prices need."""
    names = [split_unit(text)[0] for text in candidate.headers]
    found = [columns_named(field, names) for field in layout.trade_file_fields]
    if found and all(found) and not options.columns:
        headers = joined([quoted(candidate.headers[index]) for index, *_ in found], "and")
        raise InputError("file.other_kind", headers=headers, kind=layout.name)


def _bind(candidate: HeaderCandidate, layout: Layout) -> list[Column]:
    columns = [Column(index + 1, text, None) for index, text in enumerate(candidate.headers)]
    for field in layout.fields:
        matching = [columns[index] for index in candidate.indexes_by_field.get(field.name, [])]
        if len(matching) > 1:
            named = joined([f"{each.number} {quoted(each.header)}" for each in matching], "and")
            raise InputError(
                "file.two_columns",
                row=candidate.row,
                columns=named,
                name=field.name,
                number=matching[0].number,
            )
        for column in matching:
            if column.field is not None:
                raise InputError(
                    "file.two_fields", header=column.header, first=column.field, second=field.name
                )
            columns[column.number - 1] = replace(column, field=field.name)
    return columns


def _control_columns(
    candidate: HeaderCandidate, columns: tuple[Column, ...], layout: Layout, options: ReadOptions
) -> dict[str, tuple[Column, ...]]:
    chosen = {
        i + 1: name
        for name in layout.control_columns
        for i in candidate.indexes_by_field.get(name, [])
    }
    patterns = {
        name: it for name, it in layout.control_columns.items() if name not in options.columns
    }
    found: dict[str, tuple[Column, ...]] = {}
    for column in columns:
        key, unit = split_unit(column.header)
        matching = (name for name, pattern in patterns.items() if re.fullmatch(pattern, key))
        if not column.field and (name := chosen.get(column.number) or next(matching, None)):
            found[name] = (*found.get(name, ()), replace(column, field=name, unit=unit))
    return found


def _with_units(columns: list[Column], layout: Layout, options: ReadOptions) -> tuple[Column, ...]:
    money = {field.name for field in layout.fields if field.type is FieldType.MONEY}
    chosen = [each for each in columns if each.field in money]
    units = dict(zip(chosen, units_of([each.header for each in chosen], options.unit), strict=True))
    return tuple(replace(each, unit=units.get(each)) for each in columns)


def _missing(candidate: HeaderCandidate, layout: Layout, options: ReadOptions) -> InputError:
    lacking = ", ".join(
        f"{group[0]} ({quoted(options.columns[group[0]])})"
        if options.columns.get(group[0])
        else group[0]
        for group in candidate.missing or layout.required
    )
    headers = ", ".join([quoted(text) for text in candidate.headers if text][:_HEADERS_NAMED])
    example = (candidate.missing or layout.required)[0][0]
    return InputError(
        "file.no_column",
        lacking=lacking,
        kind=layout.name,
        row=candidate.row,
        headers=headers,
        example=example,
    )

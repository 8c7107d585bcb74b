"""The one writer of tables as xlsx or CSV. The same report always gives the same bytes."""

import io
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

import xlsxwriter

from commands.presenting.as_of import AsOf
from commands.presenting.columns import ListColumn, as_text
from commands.presenting.labels import label
from commands.presenting.list_definition import SheetFormat
from ledger.errors import InputError
from ledger.text import printable
from ledger.wording import Language, say
from projections.accounts.spreadsheets import (
    Document,
    SheetCell,
    csv_content,
    with_long_cells_continued,
    write_cell,
)

_NARROWEST, _WIDEST = 10, 60
_LONGEST_SHEET_NAME = 31

_Lines = Sequence[Sequence[SheetCell]]


class SheetTable(NamedTuple):
    title: str
    headings: list[str]
    rows: _Lines


def sheet_table(
    title: str, columns: Sequence[ListColumn], rows: Sequence[Any], language: Language
) -> SheetTable:
    def cell_of(column: ListColumn, row: Any) -> SheetCell:
        cell = _cell(column.of(row), language)
        if column.shows_cancellation and row.is_cancelled:
            return f"{cell} ({say('kind.cancelled', language)})"
        return cell

    headings = [label(column.heading, language) for column in columns]
    return SheetTable(title, headings, [[cell_of(it, row) for it in columns] for row in rows])


def spreadsheet(
    name: str,
    view: AsOf,
    labelled: Mapping[str, object],
    tables: Sequence[SheetTable],
    form: SheetFormat,
    language: Language,
) -> Document:
    """The `labelled` values go above the tables. Labels and titles are already translated."""
    facts: _Lines = [[key, _cell(it, language)] for key, it in labelled.items()]
    content = _csv(facts, tables) if form == "csv" else _xlsx(facts, tables, view.at, language)
    return Document(content, f"{name}-{view.compact_day}.{form}")


def _cell(value: object, language: Language) -> SheetCell:
    if value is None or (isinstance(value, int | float) and not isinstance(value, bool)):
        return value
    if isinstance(value, dict):
        return printable(", ".join(f"{key} {each}" for key, each in value.items())) or None
    return as_text(value, language)


def _csv(facts: _Lines, tables: Sequence[SheetTable]) -> bytes:
    lines: list[Sequence[SheetCell]] = []
    for table in tables:
        above = [[table.title], *facts, []] if table is tables[0] else [[], [table.title]]
        lines += (*above, table.headings, *table.rows)
    return csv_content(lines, quote_text=True)  # so "007" is a code, and 7 a number


def _xlsx(facts: _Lines, tables: Sequence[SheetTable], at: datetime, language: Language) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": at.replace(tzinfo=None)})
        for table in tables:
            _add_sheet(book, facts, table, language)
    return file.getvalue()


def _add_sheet(book: Any, facts: _Lines, table: SheetTable, language: Language) -> None:
    sheet = book.add_worksheet(table.title[:_LONGEST_SHEET_NAME])
    above = list(with_long_cells_continued([[table.title], *facts, []]))
    lines = [*above, table.headings, *with_long_cells_continued(table.rows)]
    if len(lines) > sheet.xls_rowmax:
        raise InputError("sheet.too_long", field="format")
    if language == "fa":
        sheet.right_to_left()
    top, bold = len(above), book.add_format({"bold": True})
    # As text, a code keeps its zeros even when its cell is edited.
    formats = {str: "@", int: "#,##0", float: "0.0"}
    styles: dict[type, Any] = {it: book.add_format({"num_format": formats[it]}) for it in formats}
    widths = [_NARROWEST] * max(map(len, lines))
    for row, cells in enumerate(lines):
        for column, cell in enumerate(cells):
            style = bold if row in (0, top) else styles.get(type(cell))
            write_cell(sheet, (row, column), cell, style)
            shown = f"{cell:,}" if isinstance(cell, int) else str(cell)
            widths[column] = max(widths[column], len(shown))
    for column, width in enumerate(widths):
        sheet.set_column(column, column, min(width, _WIDEST) + 3)
    sheet.autofilter(top, 0, len(lines) - 1, len(table.headings) - 1)

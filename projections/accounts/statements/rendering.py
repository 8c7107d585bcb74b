"""A statement as a file. The same statement always gives the same bytes."""

import io
import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any, Literal

import xlsxwriter
from jinja2 import Environment, PackageLoader

from ledger.errors import InputError
from ledger.times import format_day
from ledger.wording import Language, say
from projections.accounts.spreadsheets import (
    Document,
    SheetCell,
    csv_content,
    with_long_cells_continued,
    write_cell,
)
from projections.accounts.statements.layout import Arithmetic, Cell, Section, sections
from projections.accounts.statements.statement import Statement
from projections.as_of.paging import batched

FileFormat = Literal["csv", "xlsx", "html"]

_LINES_A_CELL_SHOWS = 20
_COLUMN_WIDTHS = (22, 30, 12, 16, 16, 20, 20, 9, 64, 36)


def render(statement: Statement, form: FileFormat, language: Language) -> Document:
    draw = {"csv": _csv, "xlsx": _xlsx, "html": _html}[form]
    account = re.sub(r"[^A-Za-z0-9]+", "_", statement.account)
    day = format_day(statement.until.date()).replace("/", "")
    content = draw(statement, sections(statement, language), language)
    return Document(content, f"statement-{account}-{day}.{form}")


def _sheet_rows(section: Section, separator: str) -> Iterator[list[SheetCell]]:
    """Continue long arithmetic in the rows below, since a spreadsheet shows only part of it."""
    for row in section.rows:
        yield from map(list, zip_longest(*(_pieces(cell, separator) for cell in row)))
    yield []


def _pieces(cell: Cell, separator: str) -> Sequence[SheetCell]:
    if not isinstance(cell, Arithmetic):
        return [cell]
    return [separator.join(lines) for lines in batched(cell.as_text(), _LINES_A_CELL_SHOWS)]


def _csv(_statement: Statement, parts: list[Section], _language: Language) -> bytes:
    lines: list[Sequence[SheetCell]] = []
    for part in parts:
        lines += [[part.title], part.headings] if part.headings else [[part.title]]
        lines += _sheet_rows(part, " | ")
    return csv_content(lines)


def _xlsx(statement: Statement, parts: list[Section], language: Language) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": statement.until.replace(tzinfo=None)})
        sheet = book.add_worksheet(say("word.statement", language))
        if language == "fa":
            sheet.right_to_left()
        bold = book.add_format({"bold": True})
        plain = book.add_format({"num_format": "#,##0", "valign": "top", "text_wrap": True})
        for column, width in enumerate(_COLUMN_WIDTHS):
            sheet.set_column(column, column, width)
        lines: list[tuple[Any, Any]] = []
        for part in parts:
            lines += [([part.title], bold), *([(part.headings, bold)] if part.headings else [])]
            lines += [(row, plain) for row in with_long_cells_continued(_sheet_rows(part, "\n"))]
        if len(lines) > sheet.xls_rowmax:
            raise InputError("statement.too_long", field="format")
        for row, (cells, style) in enumerate(lines):
            for column, cell in enumerate(cells):
                write_cell(sheet, (row, column), cell, style)
    return file.getvalue()


def _html(statement: Statement, parts: list[Section], language: Language) -> bytes:
    environment = Environment(loader=PackageLoader(__package__, "."), autoescape=True)
    page = environment.get_template("statement.html").render(
        account=statement.account,
        sections=parts,
        language=language,
        in_rials=say("word.in_rials", language),
    )
    return page.encode()

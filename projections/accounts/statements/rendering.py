"""A statement as a file. The same statement always gives the same bytes."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any, Literal

import xlsxwriter
from jinja2 import Environment, PackageLoader

from ledger.errors import InputError
from ledger.times import format_day
from ledger.wording import Language, say
from projections.accounts.spreadsheets import (
    CSV_ENCODING,
    MEDIA_TYPES,
    Document,
    with_long_cells_continued,
    without_formulas,
    write_cell,
)
from projections.accounts.statements.layout import Arithmetic, Cell, Section, sections
from projections.accounts.statements.statement import Statement

FileFormat = Literal["csv", "xlsx", "html"]

_LINES_A_CELL_SHOWS = 20
_COLUMN_WIDTHS = (22, 30, 12, 16, 16, 20, 20, 9, 64, 36)


def render(statement: Statement, form: FileFormat, language: Language) -> Document:
    draw = {"csv": _csv, "xlsx": _xlsx, "html": _html}[form]
    account = re.sub(r"[^A-Za-z0-9]+", "_", statement.account)
    day = format_day(statement.until.date()).replace("/", "")
    content = draw(statement, sections(statement, language), language)
    return Document(content, MEDIA_TYPES[form], f"statement-{account}-{day}.{form}")


def _in_short_cells(rows: list[list[Cell]]) -> Iterator[list[Cell]]:
    """Continue long arithmetic in the rows below, since a spreadsheet shows only part of it."""
    for row in rows:
        columns = [_pieces(cell) if isinstance(cell, Arithmetic) else [cell] for cell in row]
        yield from map(list, zip_longest(*columns))


def _pieces(arithmetic: Arithmetic) -> list[Cell]:
    starts = range(0, max(1, len(arithmetic.lines)), _LINES_A_CELL_SHOWS)
    return [Arithmetic(arithmetic.lines[start : start + _LINES_A_CELL_SHOWS]) for start in starts]


def _csv(_statement: Statement, parts: list[Section], _language: Language) -> bytes:
    def safe(cell: Cell) -> str | int | None:
        text = " | ".join(cell.as_text()) if isinstance(cell, Arithmetic) else cell
        return without_formulas(text) if isinstance(text, str) else text

    file = io.StringIO()
    writer = csv.writer(file)
    for title, headings, rows in parts:
        writer.writerows([[title], headings] if headings else [[title]])
        writer.writerows(map(safe, row) for row in (*_in_short_cells(rows), []))
    return file.getvalue().encode(CSV_ENCODING)


def _xlsx(statement: Statement, parts: list[Section], language: Language) -> bytes:
    def as_text(cell: Cell) -> str | int | None:
        return "\n".join(cell.as_text()) if isinstance(cell, Arithmetic) else cell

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
        for title, headings, rows in parts:
            lines += [([title], bold), *([(headings, bold)] if headings else [])]
            texts = [list(map(as_text, row)) for row in (*_in_short_cells(rows), [])]
            lines += [(row, plain) for row in with_long_cells_continued(texts)]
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

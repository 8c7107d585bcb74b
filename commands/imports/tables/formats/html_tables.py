"""HTML tables, which many web systems save under the name .xls.

The page is read as a spreadsheet program would show it: all its tables one below the other, a
merged cell's value in its first place only, and text outside the tables as rows of one cell.
"""

from collections.abc import Iterator
from functools import partial
from html.parser import HTMLParser
from pathlib import Path

from commands.imports.tables.formats.decoding import decoded_blocks
from commands.imports.tables.formats.grid import Grid, Row, RowMark
from commands.imports.tables.limits import MAX_COLUMNS, MAX_LINE_LENGTH, MAX_ROWS, require_within
from ledger.errors import InputError

_UNSEEN = frozenset({"script", "style", "title", "xml"})
_BREAKS = frozenset({"br", "p", "div", "caption", "h1", "h2", "h3", "h4", "h5", "h6"})


def html_grid(path: Path, encoding: str) -> Grid:
    height = 0
    for text in decoded_blocks(path, encoding):
        height += text.lower().count("<tr")
        require_within(height, MAX_ROWS, "rows")
    marks: dict[int, set[RowMark]] = {}  # This is filled as the rows are read.
    rows = partial(_rows, path, encoding, marks)
    return Grid(f"{encoding} HTML table", rows, height, row_marks=marks)


def _rows(path: Path, encoding: str, marks: dict[int, set[RowMark]]) -> Iterator[Row]:
    parser = _TableParser(marks)
    try:
        for text in decoded_blocks(path, encoding):
            parser.feed(text)
            require_within(len(parser.rawdata), MAX_LINE_LENGTH, "tag")
            yield from parser.take_rows()
        parser.close()
    except AssertionError:  # how the standard parser refuses a malformed declaration
        raise InputError("file.damaged_html") from None
    if parser.open_tables:
        raise InputError("file.cut_short")
    parser.end_row()
    yield from parser.take_rows()


class _TableParser(HTMLParser):
    """Gathers rows. Any tag that starts a cell or a row ends the last, as HTML allows."""

    def __init__(self, marks: dict[int, set[RowMark]]) -> None:
        super().__init__()
        self._marks, self._rows_taken = marks, 0
        self.open_tables = 0
        self._finished: list[list[str]] = []
        self._row: list[str] = []
        self._text: list[str] = []
        self._span: tuple[int, int] | None = None  # The open cell's columns and rows.
        # For each column, the first row below a merged cell.
        self._covered_until: dict[int, int] = {}
        self._row_index = 0
        self._is_unseen = False

    def take_rows(self) -> list[Row]:
        rows: list[Row] = list(enumerate(self._finished, start=self._rows_taken + 1))
        self._finished, self._rows_taken = [], self._rows_taken + len(rows)
        return rows

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._end_open_parts(tag)
        given = dict(attrs)
        if tag in {"td", "th"}:
            self._span = _span(given.get("colspan")), _span(given.get("rowspan"))
        elif tag == "table":
            self._covered_until.clear()
            self.open_tables += 1
        elif tag in _BREAKS:
            self._text.append(" ")
        self._is_unseen |= tag in _UNSEEN
        style = (given.get("style") or "").replace(" ", "").lower()
        if tag in {"s", "strike", "del"} or "line-through" in style:
            self._mark_row("struck")
        if tag == "tr" and ("display:none" in style or "hidden" in given):
            self._mark_row("hidden")

    def _mark_row(self, mark: RowMark) -> None:
        self._marks.setdefault(self._rows_taken + len(self._finished) + 1, set()).add(mark)

    def handle_endtag(self, tag: str) -> None:
        self._end_open_parts(tag)
        if tag == "table":
            self.open_tables = max(0, self.open_tables - 1)
        self._is_unseen &= tag not in _UNSEEN

    def _end_open_parts(self, tag: str) -> None:
        if tag in {"td", "th"}:
            self._end_cell()
        elif tag in {"tr", "table"}:
            self.end_row()

    def handle_data(self, data: str) -> None:
        if not self._is_unseen:
            self._text.append(data)

    def end_row(self) -> None:
        self._end_cell()
        if self._row:
            self._finished.append(self._row)
            self._row = []
            self._row_index += 1

    def _end_cell(self) -> None:
        text = " ".join("".join(self._text).split())
        self._text.clear()
        if self._span is None:
            if text.strip("\ufeff "):
                self._finished.append([text])
            return
        (columns, rows), self._span = self._span, None
        while self._covered_until.get(len(self._row), 0) > self._row_index:
            self._row.append("")
        first = len(self._row)
        require_within(first + columns, MAX_COLUMNS, "columns")
        self._row += [text] + [""] * (columns - 1)
        if rows > 1:
            for column in range(first, first + columns):
                self._covered_until[column] = self._row_index + rows


def _span(text: str | None) -> int:
    return max(1, int(text[:7])) if text and text.isdecimal() else 1

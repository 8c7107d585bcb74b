"""Rules for every spreadsheet that we write: no amount is rounded, and text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

# Also after a separator that some locale splits on, where a cell would begin.
_FORMULA_START = re.compile(r"(^|;)(?=[\s\"]*[=+\-@])")
_DIGITS_A_SPREADSHEET_KEEPS = 15
_LONGEST_CELL = 32_767  # in UTF-16 units, of which a character takes one or two

SheetCell = str | int | float | None


class Document(NamedTuple):
    content: bytes
    file_name: str


def csv_content(rows: Iterable[Iterable[SheetCell]], *, quote_text: bool = False) -> bytes:
    """CSV cannot say that a cell is text, so text that looks like a formula gets an apostrophe."""
    file = io.StringIO()
    writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC if quote_text else csv.QUOTE_MINIMAL)
    for row in rows:
        writer.writerow(_FORMULA_START.sub(r"\1'", it) if isinstance(it, str) else it for it in row)
    return file.getvalue().encode("utf-8-sig")  # Excel needs the byte order mark to read Persian


def with_long_cells_continued(rows: Iterable[Sequence[SheetCell]]) -> Iterator[Sequence[SheetCell]]:
    """Continue text that is too long for a cell in the rows below. XlsxWriter would cut it."""
    for row in rows:
        yield from zip_longest(*map(_pieces_of, row)) if row else [row]


def _pieces_of(cell: SheetCell) -> list[SheetCell]:
    if not isinstance(cell, str) or len(cell.encode("utf-16-le", "replace")) <= 2 * _LONGEST_CELL:
        return [cell]
    size = _LONGEST_CELL // 2
    return [cell[start : start + size] for start in range(0, len(cell), size)]


def write_cell(sheet: Any, place: tuple[int, int], cell: SheetCell, style: Any) -> None:
    if isinstance(cell, int | float) and abs(cell) < 10**_DIGITS_A_SPREADSHEET_KEEPS:
        sheet.write_number(*place, cell, style)
    elif isinstance(cell, str) and cell.startswith("<r>"):
        # XlsxWriter takes a whole string of this shape for its own markup, and copies it unescaped.
        sheet.write_rich_string(*place, cell[0], style, cell[1:], style)
    elif cell is not None:
        sheet.write_string(*place, str(cell), style)

"""Rules for every spreadsheet that we write: no amount is rounded, and text stays text."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "html": "text/html; charset=utf-8",
    "zip": "application/zip",
}
CSV_ENCODING = "utf-8-sig"  # Excel needs the byte order mark to read Persian

# Also after a separator that some locale splits on, where a cell would begin.
_FORMULA_START = re.compile(r"(^|;)(?=[\s\"]*[=+\-@])")
_DIGITS_A_SPREADSHEET_KEEPS = 15
_LONGEST_CELL = 32_767  # in UTF-16 units, of which a character takes one or two

SheetCell = str | int | float | None


class Document(NamedTuple):
    content: bytes
    media_type: str
    file_name: str

    @property
    def disposition(self) -> str:
        """The HTTP header that makes a browser save it."""
        return f'attachment; filename="{self.file_name}"'


def without_formulas(text: str) -> str:
    """For CSV, which cannot say that a cell is text."""
    return _FORMULA_START.sub(r"\1'", text)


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

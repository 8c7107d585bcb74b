"""Cells that hold words: codes, names, and the keys by which headers and choices are compared."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, time, timedelta
from functools import lru_cache

from ledger.errors import InputError
from ledger.text import fold

Cell = str | int | float | date | time | timedelta

UNCALCULATED = "#FORMULA!"
"""Stands in for a formula that was saved without its value."""
SPREADSHEET_DIGITS = 15
BLANK = frozenset({"", "-", "--", "–", "—"})

_ERROR = re.compile(r"#(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|ERROR|FORMULA)!|#NAME\?|#N/A|#{3,}")
_LOOKALIKES = str.maketrans("آأإۀةئ", "اااههی", "ـ")
_NOT_IN_KEY = re.compile(r"[^\w%+]|_")
_MINUS = re.compile(r"[-\u2010-\u2015\u2212(]")  # Accountants write -1 as (1) too.
# Exports protect leading zeros from Excel in these two ways.
_KEPT_AS_TEXT = re.compile(r"=\"(.*)\"|'(\d+)")
_WHOLE_WITH_POINT = re.compile(r"(\d+)\.0+")
_GROUPED = re.compile(r"[1-9]\d{0,2}([,٬.\s])\d{3}(?:\1\d{3})*")
_ROUNDED_CODE = re.compile(r"\d(\.\d+)?e\+\d+", re.IGNORECASE)
_IN_FIGURES = "0123456789,.۰۱۲۳۴۵۶۷۸۹٬"
_NAME_PARTS = re.compile(r"([\u200c\u200d۰-۹])")
_PERSIAN_DIGITS = str.maketrans("٠١٢٣٤٥٦٧٨٩", "۰۱۲۳۴۵۶۷۸۹")
_PADDING = " \x00\x1a"  # Fixed-width exports leave NULs, and DOS ends a file with Ctrl-Z.


@lru_cache(maxsize=4096)
def key_of(text: str) -> str:
    """Reduce a word to what stays the same however it is spaced, cased or typed."""
    plain = fold(unicodedata.normalize("NFKC", text)).casefold().translate(_LOOKALIKES)
    return _NOT_IN_KEY.sub("", plain)


def word_of(text: str) -> str:
    """As `key_of`, but a mark such as ✓ stays itself, and the code -1 differs from the code 1."""
    key = key_of(text)
    return f"-{key}" if key.isdigit() and _MINUS.search(text) else key or text


@lru_cache(maxsize=4096, typed=True)  # Several checks look at each cell.
def text_of(cell: Cell) -> str:
    """Give a cell as folded text, and a whole number without its point."""
    if isinstance(cell, str) and cell.isascii() and cell.isalnum():
        return cell
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = fold(str(cell)).strip(_PADDING)
    kept = _KEPT_AS_TEXT.fullmatch(text)
    return text if kept is None else kept[1] or kept[2] or ""


def is_error(cell: Cell) -> bool:
    return isinstance(cell, str) and "#" in cell and _ERROR.fullmatch(cell.strip()) is not None


def labels_among(cells: Iterable[Cell]) -> list[str]:
    """The cells that hold text other than a plain figure."""
    return [it for it in cells if isinstance(it, str) and it.strip(_IN_FIGURES)]


def require_exact(cell: Cell) -> None:
    if isinstance(cell, int | float) and abs(cell) >= 10**SPREADSHEET_DIGITS:
        raise InputError("cell.maybe_rounded", digits=SPREADSHEET_DIGITS, number=cell)


def read_code(cell: Cell) -> str:
    """Read an identifier. It is never taken as a number, so leading zeros stay."""
    require_exact(cell)
    text = text_of(cell)
    if _ROUNDED_CODE.fullmatch(text):
        raise InputError("cell.rounded_code", text=text)
    whole = _WHOLE_WITH_POINT.fullmatch(text)
    return whole[1] if whole else text


def read_reference(cell: Cell) -> str:
    """Read a serial number, which a spreadsheet may have grouped as 7,001 in one export only."""
    if isinstance(cell, str) and cell.isascii() and cell.isdigit():
        return cell
    grouped = _GROUPED.fullmatch(text_of(cell))
    return grouped[0].replace(grouped[1], "") if grouped else read_code(cell)


def read_name(cell: Cell) -> str:
    """Read free text: as `fold` does, but keeping half-spaces, joiners and Persian digits."""
    if not isinstance(cell, str):
        return text_of(cell)
    parts = _NAME_PARTS.split(unicodedata.normalize("NFC", cell).translate(_PERSIAN_DIGITS))
    # The brackets stop `fold` from trimming spaces.
    parts[::2] = [fold(f"[{part}]")[1:-1] for part in parts[::2]]
    return " ".join("".join(parts).split()).strip(_PADDING + "\u200c\u200d")

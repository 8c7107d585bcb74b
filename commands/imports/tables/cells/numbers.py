"""Cells that hold numbers. Each comes out as an exact integer, or is refused: nothing rounds."""

import math
import re
from fractions import Fraction

from commands.imports.tables.cells.text import require_exact, text_of
from commands.imports.tables.cells.units import RIALS_IN, unit_named
from commands.imports.tables.formats.grid import Cell
from commands.imports.tables.settings import DecimalMark, Unit
from ledger.errors import InputError
from ledger.wording import Message

_LONGEST = 60
_FIRST_EXPONENT_EXCEL_ROUNDS = 11
# Marks that can only group thousands become "_". The Persian point is often typed for its comma.
_MARKS = str.maketrans("٬،'’ \u00a0\u2009\u202f٫−–", "________.--")
_SIGNED = re.compile(r"\((?P<bracketed>.+)\)|(?P<trailing>.+?)_?-|-_?(?P<leading>.+)")
_WITH_UNIT = re.compile(r"(.*[\d)])\s*([^\d)]{3,}|﷼)")
_GROUPED_BY_POINTS = re.compile(r"\+?\d+(\.\d+)+(,0+)?")
_POINT_OR_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}", re.ASCII)


def _notation(thousands: str, decimal: str) -> re.Pattern[str]:
    return re.compile(
        rf"\+?(?P<whole>\d+|[1-9]\d{{0,2}}(?:[_{thousands}]\d{{3}})+)"
        rf"(?:[{decimal}](?P<fraction>\d+))?(?:[eE](?P<exponent>[+-]?\d{{1,3}}))?",
        re.ASCII,
    )


_NOTATIONS = {"point": _notation(",", "."), "comma": _notation(".", ",")}


def read_count(cell: Cell, mark: DecimalMark | None = None) -> int:
    number = read_number(cell, mark)
    if number.denominator != 1:
        raise InputError("cell.not_whole", text=cell)
    return number.numerator


def read_money(cell: Cell, unit: Unit | None, mark: DecimalMark | None = None) -> int:
    """Read an amount in whole rials. `unit` is the column's, where the file or user gave one."""
    figure = cell
    written = _WITH_UNIT.fullmatch(text_of(cell)[:_LONGEST]) if isinstance(cell, str) else None
    if written and (own_unit := unit_named(written[2])):
        if unit not in {None, own_unit}:
            raise InputError("cell.other_unit", text=cell, unit=unit)
        figure, unit = written[1], own_unit
    rials = read_number(figure, mark) * RIALS_IN[unit or "rial"]
    if rials.denominator != 1:
        raise InputError("cell.not_whole_rials", text=cell)
    return rials.numerator


def read_number(cell: Cell, mark: DecimalMark | None) -> Fraction | int:
    if isinstance(cell, int | float) and not isinstance(cell, bool) and math.isfinite(cell):
        require_exact(cell)
        # This keeps the typed digits, and not the nearest binary fraction.
        return Fraction(repr(cell))
    text = text_of(cell)
    if len(text) > _LONGEST:
        raise InputError("cell.too_long", text=cell)
    if text.isascii() and text.isdigit():
        return int(text)
    text = text.translate(_MARKS)
    if negative := _SIGNED.fullmatch(text):
        return -_read_unsigned(negative[negative.lastindex or 0], cell, mark)
    return _read_unsigned(text.removesuffix("+").removesuffix("_"), cell, mark)


def _read_unsigned(text: str, cell: Cell, mark: DecimalMark | None) -> Fraction:
    if mark is None and _POINT_OR_THOUSANDS.fullmatch(text.removeprefix("+")):
        raise InputError("cell.point_in_doubt", text=cell)
    match = _NOTATIONS[mark or "point"].fullmatch(text)
    if match is None and mark is None and _GROUPED_BY_POINTS.fullmatch(text):
        match = _NOTATIONS["comma"].fullmatch(text)  # 19.500.000 can mean only one thing.
    if match is None:
        has_decimal_comma = mark is None and _NOTATIONS["comma"].fullmatch(text)
        remedy = (
            Message("cell.if_decimal_comma") if has_decimal_comma else Message("cell.write_number")
        )
        raise InputError("cell.not_a_number", text=cell, remedy=remedy)
    fraction, exponent = match["fraction"] or "", int(match["exponent"] or 0)
    if exponent >= _FIRST_EXPONENT_EXCEL_ROUNDS and exponent > len(fraction):
        raise InputError("cell.digits_lost", text=cell)
    digits = int(re.sub(r"\D", "", match["whole"]) + fraction)
    return digits * Fraction(10) ** (exponent - len(fraction))

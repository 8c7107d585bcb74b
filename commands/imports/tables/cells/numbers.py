"""Numbers, and the units of money that headers and cells name. Nothing is rounded."""

import math
import re
from fractions import Fraction
from functools import lru_cache
from typing import get_args

from commands.imports.tables.cells.text import Cell, key_of, require_exact, text_of
from commands.imports.tables.problems import joined
from commands.imports.tables.settings import DecimalMark, Unit
from ledger.errors import InputError
from ledger.text import fold
from ledger.wording import Message

_LONGEST = 60
_FIRST_EXPONENT_EXCEL_ROUNDS = 11
# Marks that can only group thousands become "_". The Persian point is often typed for its comma.
_MARKS = str.maketrans("٬،'’ \u00a0\u2009\u202f٫−–", "________.--")
_NO_GROUPS = str.maketrans("", "", "_,.")
_SIGNED = re.compile(r"\((?P<bracketed>.+)\)|(?P<trailing>.+?)_?-|-_?(?P<leading>.+)")
_WITH_UNIT = re.compile(r"(.*[\d)])\s*([^\d)]{3,}|﷼)")
_GROUPED_BY_POINTS = re.compile(r"\+?\d+(\.\d+)+(,0+)?")
_POINT_OR_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}", re.ASCII)
_SCALES = {"thousand": 1_000, "million": 1_000_000, "billion": 1_000_000_000}
RIALS_IN: dict[Unit, int] = {
    unit: _SCALES.get(unit.partition("-")[0], 1) * (10 if unit.endswith("toman") else 1)
    for unit in get_args(Unit)
}
_UNIT_OF_SIZE = {size: unit for unit, size in RIALS_IN.items()}
_LARGE = r"(?P<million>millions?|میلیون)|(?P<billion>billions?|میلیارد)"
_UNIT = (
    r"(?:in|به|برحسب)?\s*"
    rf"(?:(?P<thousand>thousands?|1,?000|000s?|هزار)|{_LARGE})?\s*(?:of\s*)?"
    r"(?:(?P<toman>tomans?|irt|تومانی?|تومن)|rials?|irr|rls|ریال|﷼)"
)
_SCALE_ALONE = re.compile(
    rf"(?:\b(?:in|به|برحسب) |\(|['’](?=0))(?:(?P<thousand>thousands?|000|هزار)|{_LARGE})\b"
)
# This finds a sum, such as the company's capital in a letterhead.
_SUM_IN_RIALS = re.compile(rf"\d ?(?:هزار|{_LARGE}) ?ریال")
_AS_PLAIN_WORDS = str.maketrans("\u200c", " ", "ـ")
_CURRENCY = r"(?:tomans?|irt|تومان|تومن|rials?|irr|rls|ریال)"
_SHORT_SCALE = r"(?:[kmb]|mm|mn|mln|mio|mil|bn|ths?|م|ه|میل|مل|[x×*] ?10[0,^\d]*)"
_ABBREVIATED = re.compile(
    rf"(?<![^\W_])(?:{_SHORT_SCALE}[./ ]*{_CURRENCY}|{_CURRENCY}[./ ]*{_SHORT_SCALE}|[مه]\. ?[رت])"
    rf"(?![^\W_])|(?:مبلغ|واریز|برداشت|قیمت|amount|price) ?\((?:{_SHORT_SCALE}|[تt])\)"
    r"|(?:واحد|مبالغ|ارقام)(?: پول| به)?[ :|]+[مه] ?[رت](?![^\W_])"
)
_ALONE = re.compile(_UNIT)
_AT_END = re.compile(rf"(?P<rest>.*?){_UNIT}")
_SERIAL = re.compile(r"\b(سریال|serial)$")  # These words only happen to end in "rial".
_IN_SENTENCE = re.compile(rf"(?<![^\W_]){_UNIT}(?![^\W_])")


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


def _read_unsigned(text: str, cell: Cell, mark: DecimalMark | None) -> Fraction | int:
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
    digits, places = int(match["whole"].translate(_NO_GROUPS) + fraction), len(fraction) - exponent
    return digits * Fraction(10) ** -places if places else digits


@lru_cache(maxsize=4096)
def unit_named(text: str) -> Unit | None:
    """The unit, if the text is the name of one and nothing more."""
    match = _ALONE.fullmatch(key_of(text))
    return match and _unit_of(match)


def unit_of_size(rials: str) -> Unit | None:
    digits = re.sub("[,٬]", "", rials)
    return next((unit for unit, size in RIALS_IN.items() if str(size) == digits), None)


def split_unit(header: str) -> tuple[str, Unit | None]:
    """Split a header such as «قیمت (هزار ریال)» into the key of its name, and its unit."""
    key = key_of(header[:200])
    match = None if _SERIAL.search(_plain(header)) else _AT_END.fullmatch(key)
    return (match["rest"], _unit_of(match)) if match else (key, None)


def is_abbreviated(text: str) -> bool:
    """Whether it has a unit like «م.ریال», which is millions to some and billions to others."""
    return _ABBREVIATED.search(_plain(text)) is not None


def _plain(text: str) -> str:
    return " ".join(fold(text.translate(_AS_PLAIN_WORDS)).casefold().split())


def units_mentioned(sentence: str) -> set[Unit]:
    """Find every unit that a text may mean. "Rials in thousands" gives two."""
    plain = _SUM_IN_RIALS.sub(" ", _plain(sentence))
    units = {_unit_of(match) for match in _IN_SENTENCE.finditer(plain)}
    currency: Unit = "toman" if "toman" in units else "rial"
    for match in _SCALE_ALONE.finditer(_IN_SENTENCE.sub(" ", plain)):
        units |= {currency, _UNIT_OF_SIZE[_scale_of(match) * RIALS_IN[currency]]}
    return units


def units_of(headers: list[str], given: Unit | None) -> list[Unit | None]:
    """The unit of each column of money: its header's own, or else the one that the user gave."""
    stated = [_stated_unit(header, given) for header in headers]
    if given and None not in stated:
        for header, unit in zip(headers, stated, strict=True):
            if unit != given:
                raise InputError("file.units_disagree", header=header, unit=unit, given=given)
    return [unit or given for unit in stated]


def _stated_unit(header: str, given: Unit | None) -> Unit | None:
    if is_abbreviated(header):
        if given is None:
            raise InputError("file.abbreviated_unit", text=header)
        return None
    unit = split_unit(header)[1]
    readings = [unit] if unit else sorted(units_mentioned(header))
    if len(readings) > 1 and given is None:
        raise InputError("file.two_units", header=header, units=joined(readings, "or"))
    return readings[0] if len(readings) == 1 else None


def _unit_of(match: re.Match[str]) -> Unit:
    return _UNIT_OF_SIZE[_scale_of(match) * (10 if match["toman"] else 1)]


def _scale_of(match: re.Match[str]) -> int:
    return next((scale for name, scale in _SCALES.items() if match[name]), 1)

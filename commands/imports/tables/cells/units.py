"""Units of money, as headers, titles and cells name them. A toman is 10 rials."""

import re
from functools import lru_cache

from commands.imports.tables.cells.text import key_of
from commands.imports.tables.problems import joined
from commands.imports.tables.settings import Unit
from ledger.errors import InputError
from ledger.text import fold

RIALS_IN: dict[Unit, int] = {
    "rial": 1,
    "toman": 10,
    "thousand-rial": 1_000,
    "thousand-toman": 10_000,
    "million-rial": 1_000_000,
    "million-toman": 10_000_000,
    "billion-rial": 1_000_000_000,
    "billion-toman": 10_000_000_000,
}

_UNIT_OF_SIZE = {size: unit for unit, size in RIALS_IN.items()}
_SCALES = {"thousand": 1_000, "million": 1_000_000, "billion": 1_000_000_000}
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

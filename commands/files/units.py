"""Units of money, as headers, titles and cells name them. A toman is 10 rials."""

import re

from commands.files.options import Unit
from commands.files.words import key_of
from ledger.text import fold

RIALS_IN: dict[Unit, int] = {
    "rial": 1,
    "toman": 10,
    "thousand-rial": 1_000,
    "thousand-toman": 10_000,
    "million-rial": 1_000_000,
    "million-toman": 10_000_000,
}

_UNIT_OF_SIZE = {size: unit for unit, size in RIALS_IN.items()}
_UNIT = (
    r"(?:in|به|برحسب)?\s*"
    r"(?:(?P<thousand>thousands?|1,?000|000s?|هزار)|(?P<million>millions?|میلیون))?\s*(?:of\s*)?"
    r"(?:(?P<toman>tomans?|irt|تومان|تومن)|rials?|irr|rls|ریال|﷼)"
)
_ALONE = re.compile(_UNIT)
_AT_END = re.compile(rf"(?P<rest>.*?){_UNIT}")
_IN_SENTENCE = re.compile(rf"(?<![^\W_]){_UNIT}(?![^\W_])")


def unit_named(text: str) -> Unit | None:
    """The unit, if the text is the name of one and nothing more."""
    match = _ALONE.fullmatch(key_of(text))
    return match and _unit_of(match)


def split_unit(header: str) -> tuple[str, Unit | None]:
    """Split a header such as «قیمت (هزار ریال)» into the key of its name, and its unit."""
    key = key_of(header[:200])
    match = _AT_END.fullmatch(key)
    return (match["rest"], _unit_of(match)) if match else (key, None)


def units_mentioned(sentence: str) -> set[Unit]:
    plain = " ".join(fold(sentence).casefold().split())
    return {_unit_of(match) for match in _IN_SENTENCE.finditer(plain)}


def _unit_of(match: re.Match[str]) -> Unit:
    scale = 1_000 if match["thousand"] else 1_000_000 if match["million"] else 1
    return _UNIT_OF_SIZE[scale * (10 if match["toman"] else 1)]

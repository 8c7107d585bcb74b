"""A stress test's scenario, as people type it."""

import re
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction

from commands.queries.arguments import checked_symbol
from ledger.errors import InputError
from ledger.text import fold
from projections.compliance.stress import Scenario

_MOST_LIMIT_DAYS = 60
_PERCENTAGE = re.compile(r"([+-]?(?:\d{1,4}|\d{0,4}\.\d{1,12})) ?%", re.ASCII)
_SIGNS = str.maketrans(
    {
        "\N{MINUS SIGN}": "-",
        "\N{EN DASH}": "-",
        "\N{NO-BREAK SPACE}": " ",
        "\N{ARABIC PERCENT SIGN}": "%",
        "\N{ARABIC DECIMAL SEPARATOR}": ".",
    }
)


def scenario_of(moves: Mapping[str, str] | Iterable[str], days: int | None) -> Scenario | None:
    """None if neither is given."""
    if days is not None and (type(days) is not int or not 1 <= days <= _MOST_LIMIT_DAYS):
        raise InputError("stress.bad_days", field="limit_days", most=_MOST_LIMIT_DAYS, given=days)
    rates: dict[str, Fraction] = {}
    for product, rate in map(_move, _spelt(moves)):
        if product in rates:
            raise InputError("stress.moved_twice", field="moves", product=product)
        rates[product] = rate
    return Scenario(rates, days or 0) if rates or days else None


def _spelt(moves: Mapping[str, str] | Iterable[str]) -> Iterator[str]:
    if isinstance(moves, Mapping):
        yield from (f"{product}={move}" for product, move in moves.items())
    else:
        yield from map(str, [moves] if isinstance(moves, str) else moves)


def _move(text: str) -> tuple[str, Fraction]:
    """The percent sign is required, since 0.1 and 10 could each mean a tenth."""
    product, _, move = text.partition("=")
    percentage = _PERCENTAGE.fullmatch(fold(move).translate(_SIGNS))
    if not (product.strip() and percentage) or Fraction(percentage[1]) < -100:
        raise InputError("stress.bad_move", field="moves", given=text)
    return checked_symbol(product), Fraction(percentage[1]) / 100

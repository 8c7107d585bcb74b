"""A stress test's scenario, as people type it."""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction

from commands.query_arguments import checked_symbol
from ledger.errors import InputError
from ledger.rules.stress import Scenario
from ledger.terms import read_rate
from ledger.text import fold_rate

_MOST_LIMIT_DAYS = 60


def scenario_of(moves: Mapping[str, str] | Iterable[str], days: int | None) -> Scenario | None:
    """Return None if there are neither moves nor limit days."""
    if days is not None and (type(days) is not int or not 1 <= days <= _MOST_LIMIT_DAYS):
        raise InputError("stress.bad_days", field="limit_days", most=_MOST_LIMIT_DAYS, given=days)
    rates: dict[str, Fraction] = {}
    for product, rate in map(_move, _as_texts(moves)):
        if product in rates:
            raise InputError("stress.moved_twice", field="moves", product=product)
        rates[product] = rate
    return Scenario(rates, days or 0) if rates or days else None


def _as_texts(moves: Mapping[str, str] | Iterable[str]) -> Iterator[str]:
    if isinstance(moves, Mapping):
        yield from (f"{product}={move}" for product, move in moves.items())
    else:
        yield from map(str, [moves] if isinstance(moves, str) else moves)


def _move(text: str) -> tuple[str, Fraction]:
    """The percent sign is required, since 0.1 and 10 could each mean a tenth."""
    product, _, move = text.partition("=")
    rate = read_rate(move) if fold_rate(move).endswith("%") else None
    if not product.strip() or rate is None or rate < -1:
        raise InputError("stress.bad_move", field="moves", given=text)
    return checked_symbol(product), rate

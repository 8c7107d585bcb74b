"""What a move of prices would do to each holder's equity. Margins stay as they are."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ledger.errors import InputError
from ledger.holdings import Holdings
from ledger.market import Conditions, Contract
from ledger.money import share_of
from ledger.rules.margin_status import Status, margin_status
from ledger.times import Instant


class Scenario(NamedTuple):
    """`moves` are by product. Any other has `limit_days` in the holder's worse direction."""

    moves: Mapping[str, Fraction]
    limit_days: int = 0


@dataclass(frozen=True)
class StressedAccount:
    """`shortfall` is what would restore its margin, and `debt` what it could not pay."""

    account: str
    equity: int
    required_margin: int | None
    status: Status
    shortfall: int
    debt: int
    change: int


class _Leg(NamedTuple):
    symbol: str
    mark: int
    product: str
    units: int


class StressTest:
    """Values every holder once, for any number of scenarios. Flat accounts are left out."""

    def __init__(
        self, holders: Mapping[str, Holdings], conditions: Conditions, at: Instant
    ) -> None:
        self._conditions = conditions
        self._holders = [
            (account, margin_status(holdings.cash, holdings.positions, conditions, at), legs)
            for account, holdings in sorted(holders.items())
            if (legs := list(_legs(holdings, conditions, at)))
        ]

    def run(self, scenario: Scenario) -> Iterator[StressedAccount]:
        marks = {(leg.symbol, leg.mark) for _, _, legs in self._holders for leg in legs}
        changes = {
            (symbol, mark): _price_changes(self._conditions[symbol], mark, scenario)
            for symbol, mark in marks
        }
        for account, now, legs in self._holders:
            down: defaultdict[str, int] = defaultdict(int)
            up: defaultdict[str, int] = defaultdict(int)
            for symbol, mark, product, units in legs:
                fall, rise = changes[symbol, mark]
                down[product] += units * fall
                up[product] += units * rise
            change = sum(map(min, down.values(), up.values()))
            moved = now._replace(equity=now.equity + change)
            figures = (moved.equity, moved.required, moved.status, moved.shortfall)
            yield StressedAccount(account, *figures, debt=max(0, -moved.equity), change=change)


def _legs(holdings: Holdings, conditions: Conditions, at: Instant) -> Iterator[_Leg]:
    for symbol, held in holdings.positions.items():
        if held.quantity:
            contract = conditions[symbol]
            mark = contract.closing_price(held, at)
            yield _Leg(symbol, mark, contract.product, held.quantity * contract.size)


def _price_changes(contract: Contract, mark: int, scenario: Scenario) -> tuple[int, int]:
    """The change of a mark downward and upward. For a given move, the two are the same."""
    days, band = scenario.limit_days, contract.terms.band
    if contract.product in scenario.moves or not days:
        down = up = 1 + scenario.moves.get(contract.product, Fraction(0))
    elif band is None:
        raise InputError("stress.band_unknown", field="limit_days", product=contract.product)
    else:
        down, up = (1 - band) ** days, (1 + band) ** days
    return share_of(mark, down) - mark, share_of(mark, up) - mark

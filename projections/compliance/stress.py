"""What a move of the market would do to each holder and to the broker. Margins stay as they are."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ledger.errors import InputError, NotFoundError
from ledger.holdings import Holdings
from ledger.market import Contract
from ledger.money import share_of
from ledger.products import BUILT_IN_EDITIONS
from ledger.rules.margin_status import MarginStatus, Status, margin_status
from projections.as_of.balances import holdings_of
from projections.as_of.customers import account_codes
from projections.as_of.view import AsOfView

_CURVE_PERCENTS = range(-30, 31, 5)


class Scenario(NamedTuple):
    """`moves` are by product. Any other has `limit_days` in each holder's worse direction."""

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


@dataclass(frozen=True)
class Exposure:
    """`exposure` is the sum of the debts, which the broker answers for to the clearing house."""

    move_percent: int | None
    called: int
    in_debt: int
    shortfall: int
    exposure: int


def stressed_accounts(view: AsOfView, scenario: Scenario) -> list[StressedAccount]:
    """Every account with a position, in order of its code."""
    _require_products(view, scenario.moves)
    return _Holders(view).under(scenario)


def exposure_of(accounts: Sequence[StressedAccount], move_percent: int | None = None) -> Exposure:
    return Exposure(
        move_percent=move_percent,
        called=sum(each.status == "margin_call" for each in accounts),
        in_debt=sum(each.debt > 0 for each in accounts),
        shortfall=sum(each.shortfall for each in accounts),
        exposure=sum(each.debt for each in accounts),
    )


def exposure_curve(view: AsOfView, product: str | None) -> list[Exposure]:
    """The totals as one product moves, or all of them together."""
    products = view.market.products() if product is None else [product]
    _require_products(view, products)
    holders = _Holders(view)
    scenarios = {it: Scenario(dict.fromkeys(products, Fraction(it, 100))) for it in _CURVE_PERCENTS}
    return [exposure_of(holders.under(each), percent) for percent, each in scenarios.items()]


def _require_products(view: AsOfView, products: Iterable[str]) -> None:
    """A misspelt product would move nothing, and the test would look passed."""
    built_in = (edition.partition("-")[0] for edition in BUILT_IN_EDITIONS)
    known = sorted({*view.market.products(), *built_in})
    for product in products:
        if product not in known:
            raise NotFoundError("stress.no_product", field="moves", given=product, known=known)


class _Leg(NamedTuple):
    symbol: str
    mark: int
    product: str
    units: int


class _Holders:
    """Loads every holder once, for any number of scenarios."""

    def __init__(self, view: AsOfView) -> None:
        self._conditions, self._at = view.market.at(view.at), view.at
        every = holdings_of(view, account_codes(view), view.at)
        self._holders = [
            (code, margin_status(it.cash, it.positions, self._conditions, view.at), legs)
            for code, it in sorted(every.items())
            if (legs := self._legs(it))
        ]

    def under(self, scenario: Scenario) -> list[StressedAccount]:
        marks = {leg[:2] for _, _, legs in self._holders for leg in legs}
        steps = {(it, mark): _steps(self._conditions[it], mark, scenario) for it, mark in marks}
        found = []
        for code, standing, legs in self._holders:
            down: defaultdict[str, int] = defaultdict(int)
            up: defaultdict[str, int] = defaultdict(int)
            for symbol, mark, product, units in legs:
                fall, rise = steps[symbol, mark]
                down[product] += units * fall
                up[product] += units * rise
            found.append(_stressed(code, standing, sum(map(min, down.values(), up.values()))))
        return found

    def _legs(self, holdings: Holdings) -> list[_Leg]:
        held = (
            (self._conditions[it], own) for it, own in holdings.positions.items() if own.quantity
        )
        return [
            _Leg(it.symbol, it.closing_price(own, self._at), it.product, own.quantity * it.size)
            for it, own in held
        ]


def _steps(contract: Contract, mark: int, scenario: Scenario) -> tuple[int, int]:
    """How far a mark moves in the scenario's two directions, which a given move makes one."""
    days, band = scenario.limit_days, contract.terms.band
    if contract.product in scenario.moves or not days:
        down = up = 1 + scenario.moves.get(contract.product, Fraction(0))
    elif band is None:
        raise InputError("stress.band_unknown", field="limit_days", product=contract.product)
    else:
        down, up = (1 - band) ** days, (1 + band) ** days
    return share_of(mark, down) - mark, share_of(mark, up) - mark


def _stressed(account: str, now: MarginStatus, change: int) -> StressedAccount:
    equity, required = now.equity + change, now.required
    status = MarginStatus(now.cash, equity, required, now.maintenance).status
    shortfall = max(0, (required or 0) - equity)
    return StressedAccount(account, equity, required, status, shortfall, max(0, -equity), change)

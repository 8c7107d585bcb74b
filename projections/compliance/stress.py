"""Stress tests: each holder's result, and the broker's totals."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from ledger.errors import NotFoundError
from ledger.products import BUILT_IN_EDITIONS
from ledger.rules.stress import Scenario, StressedAccount, StressTest
from projections.as_of.balances import holdings_of
from projections.as_of.customers import account_codes
from projections.as_of.view import AsOfView

_CURVE_PERCENTS = range(-30, 31, 5)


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
    return list(_stress_test(view).run(scenario))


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
    test = _stress_test(view)
    scenarios = {it: Scenario(dict.fromkeys(products, Fraction(it, 100))) for it in _CURVE_PERCENTS}
    return [exposure_of(list(test.run(each)), percent) for percent, each in scenarios.items()]


def _require_products(view: AsOfView, products: Iterable[str]) -> None:
    """A misspelt product would move nothing, and the test would look passed."""
    built_in = (edition.partition("-")[0] for edition in BUILT_IN_EDITIONS)
    known = sorted({*view.market.products(), *built_in})
    for product in products:
        if product not in known:
            raise NotFoundError("stress.no_product", field="moves", given=product, known=known)


def _stress_test(view: AsOfView) -> StressTest:
    holders = holdings_of(view, account_codes(view), view.at)
    return StressTest(holders, view.market.at(view.at), view.at)

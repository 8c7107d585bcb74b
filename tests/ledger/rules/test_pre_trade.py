import pytest

from ledger.rules.flags import Flag
from ledger.rules.pre_trade import check_order
from tests.ledger.rules.in_memory import (
    GB,
    NOON,
    PRICES,
    RICH,
    customer,
    holdings,
    market,
)

FEE = 12_000  # 0.0006 of one GB contract at 20,000,000


def check(held, symbol, quantity, price=None):
    order = (symbol, quantity, price or PRICES[symbol])
    return check_order(customer(), held, market().at(NOON), *order, NOON)


@pytest.mark.parametrize(("cash", "most"), [(3 * 2_012_000, 3), (3 * 2_012_000 - 1, 2)])
def test_cash_must_cover_the_margin_and_the_fee(cash, most):
    result = check(holdings(cash), GB, 3)
    assert (result.max_quantity, result.fee, not result.flags) == (most, 3 * FEE, most == 3)


def test_an_order_may_reach_the_cap_but_not_pass_it():
    result = check(holdings(RICH, **{GB: 1_990}), GB, 11)
    assert (result.flags, result.max_quantity) == ([Flag("cap", GB, 2_001, 2_000)], 10)


def test_an_account_with_no_cash_may_close_but_not_flip():
    assert check(holdings(0, **{GB: 7}), GB, -8).max_quantity == 7


def test_no_quantity_passes_at_a_price_off_the_tick():
    assert check(holdings(RICH), GB, 1, 20_000_001).max_quantity == 0

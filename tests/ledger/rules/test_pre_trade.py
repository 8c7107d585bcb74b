import pytest

from ledger.rules.flags import Flag
from ledger.rules.pre_trade import check_order
from ledger.rules.working_orders import Order
from tests.ledger.rules.in_memory import (
    GB,
    GB2,
    GC,
    GC2,
    GC3,
    NOON,
    PRICES,
    RICH,
    customer,
    holdings,
    market,
)

FEE = 12_000  # 0.0006 of one GB contract at 20,000,000


def check(held, symbol, quantity, price=None, working=()):
    order, others = Order(symbol, quantity), [Order(*each) for each in working]
    price = price or PRICES[symbol]
    return check_order(customer(), held, market().at(NOON), order, price, NOON, others)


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


def test_an_order_comes_after_the_working_orders_on_its_side():
    working = [(GB, 25), (GB, 10), (GB, -25), (GB2, 25)]
    result = check(holdings(RICH, **{GB: 1_960}), GB, 6, working=working)
    assert (result.flags, result.max_quantity) == ([Flag("cap", GB, 2_001, 2_000)], 5)


def test_a_position_cannot_be_closed_twice():
    assert check(holdings(0, **{GB: 7}), GB, -7, working=[(GB, -5)]).max_quantity == 2


@pytest.mark.parametrize(
    ("working", "most"),
    [
        ([(GC2, 20)], 10),  # It may not fill, so it frees nothing.
        ([(GC2, -3), (GC2, 20)], 7),
        ([(GC3, 4), (GC3, -6)], 6),
        ([(GC, 2), (GC, -25), (GB, 25)], 8),
    ],
)
def test_each_other_symbol_takes_its_larger_side_under_the_cap_over_all(working, most):
    held = holdings(RICH, **{GC: 400, GC2: -490, GC3: 100})
    assert check(held, GC, 1, working=working).max_quantity == most


@pytest.mark.parametrize(
    ("working", "most"),
    [
        ([], 6),
        ([(GB, 2), (GB2, 1)], 3),  # Their fees do not count.
        ([(GB, -4)], 6),  # A sale that may not fill frees nothing.
        ([(GB2, -10)], 6),  # Only the larger side needs margin.
        ([(GB, -15)], 0),  # Alone it leaves 11 short, and the order may not fill.
        ([(GC, -1)], 0),  # Products never offset.
    ],
)
def test_each_product_needs_the_margin_of_its_larger_side(working, most):
    held = holdings(10 * 2_000_000 + 6 * FEE, **{GB: 4})
    assert check(held, GB, 1, working=working).max_quantity == most

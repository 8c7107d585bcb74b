"""The table of effects, row by row. A is long 10, the mark is 20,000,000 and the band is 5%."""

from collections import Counter

import pytest

from ledger.commands import SetApprovals, Withdraw
from ledger.decisions.approvals import accounts_past, batch_must_wait, effects_of, policy_after
from ledger.errors import InputError
from tests.ledger.decisions.in_memory import GB, PRICE

AT, TOP = "07/02 12:00", 21_000_000
A, WHY = {"account": "A"}, {"reason": "as told"}
THREE = {"symbol": GB, "quantity": 3}
BUY = A | THREE | {"side": "buy"}


@pytest.fixture
def held(books):
    books.trade("07/01 12:00", "A", 10)
    books.close("07/01", PRICE)
    return books


def effects(books, kind, at, **fields):
    before, totals = len(books.log), Counter()
    books.do(kind, at, **fields)
    for account, effect in effects_of(books, books.log[before:]):
        totals[account] += effect
    return dict(totals)


@pytest.mark.parametrize(
    ("kind", "fields", "expected"),
    [
        ("deposit", A | {"amount": 7}, {"A": 7}),
        ("withdraw", A | {"amount": 7}, {"A": 7}),
        ("adjust", A | WHY | {"amount": -7}, {"A": 7}),
        ("transfer_position", A | THREE | {"to": "B", "price": PRICE - 5}, {"A": 15, "B": 15}),
        ("transfer_position", A | THREE | {"to": None, "price": PRICE}, {}),
        ("carry_in", BUY | {"price": PRICE + 5}, {"A": 15}),
        ("trade", BUY | {"price": TOP}, {}),
        ("trade", BUY | {"price": TOP + 5_000}, {"A": 15_000}),
        # The tariff gives the broker 0.04% and the exchange 0.02% of 60,000,000.
        (
            "trade",
            BUY | {"price": PRICE, "fees": {"broker": 24_005, "exchange": 11_995}},
            {"A": 10},
        ),
        ("correct_price", WHY | {"day": "1403/07/01", "symbol": GB, "price": PRICE - 5}, {"A": 50}),
        ("close_day", {"prices": {GB: TOP}}, {}),
        ("mark_price", {"symbol": GB, "price": TOP}, {}),
        ("market_trade", THREE | {"price": TOP}, {}),
    ],
)
def test_what_counts(held, kind, fields, expected):
    assert effects(held, kind, AT, **fields) == expected


def test_reversed_cash_and_refunded_fees_count(held):
    held.do("deposit", AT, account="B", amount=7)
    assert effects(held, "cancel", AT, target=held.last_id, **WHY) == {"B": 7}
    assert effects(held, "set_discount", "07/01 09:00", rate="100%", **A) == {"A": 80_000}


def test_with_no_mark_a_transfer_is_measured_from_the_givers_last_fill(books):
    books.trade("07/01 12:00", "A", 10)
    moved = effects(books, "transfer_position", "07/01 13:00", to="B", price=5, **A, **THREE)
    assert moved == {"A": 3 * (PRICE - 5), "B": 15}


def test_an_account_is_past_the_limit_only_above_it():
    assert accounts_past(10, {"A": 6, "B": 6, "C": 99}, {"A": 4, "B": 5, "D": 11}) == ["B", "D"]


def test_a_decision_never_waits_and_cannot_bring_what_would():
    assert batch_must_wait({"cancel": 1}, has_covered=False, changes_policy=True)
    assert not batch_must_wait({"approve": 1}, has_covered=False, changes_policy=True)
    for types, has_covered in [({"reject": 1}, True), ({"approve": 1, "cancel": 1}, False)]:
        with pytest.raises(InputError):
            batch_must_wait(types, has_covered=has_covered, changes_policy=False)


def test_a_policy_that_a_batch_turns_on_refuses_the_later_commands_that_it_covers(books):
    head = {"id": "c", "at": "1403/07/02 12:00"}
    small, large = (Withdraw(type="withdraw", **head, **A, amount=it) for it in (100, 101))
    turn_on = SetApprovals(type="set_approvals", **head, types=[], withdrawals_over=100)
    turn_off = SetApprovals(type="set_approvals", **head, types=[])
    assert policy_after(books, None, large) is policy_after(books, None, turn_off) is None
    policy = policy_after(books, None, turn_on)
    assert policy_after(books, policy, small).withdrawals_over == 100
    for covered in (large, turn_off):
        with pytest.raises(InputError) as refused:
            policy_after(books, policy, covered)
        assert refused.value.code == "approval.just_turned_on"

"""A is long 10, and has 42,500,000 - 240,000 - 18,000,000 against a margin of 40,000,000."""

import pytest

from tests.commands.controls.shorthand import GB, MARK, later, pay, undo

SHORTFALL = 15_740_000
HIGH = MARK + 1_600_000
ONE_RIAL = later("deposit", "rial", account="A", amount=1, at="1403/07/05 11:01")


def outcome(books):
    [call] = books.margin_calls(account="A")
    return call.state, call.shortfall_without_marks


@pytest.mark.parametrize(
    "false_price",
    [
        later("mark_price", "m", symbol=GB, price=HIGH),
        later("market_trade", "m", symbol=GB, quantity=1, price=HIGH),
    ],
)
def test_a_call_that_only_a_mark_met_says_so_even_after_the_price_returns(guarded, false_price):
    guarded.apply([false_price, ONE_RIAL])
    guarded.apply([later("mark_price", "back", symbol=GB, price=MARK, at="1403/07/05 11:02")])
    assert outcome(guarded) == ("met", SHORTFALL - 1)


def test_cancelling_the_mark_makes_the_call_overdue_again(plain):
    plain.apply([later("mark_price", "m", symbol=GB, price=HIGH), ONE_RIAL, undo("m")])
    assert outcome(plain) == ("overdue", 0)


def test_a_call_that_was_paid_in_full_owes_nothing_to_a_mark(plain):
    plain.apply([later("mark_price", "m", symbol=GB, price=HIGH), pay("deposit", "d", 16, "A")])
    assert outcome(plain) == ("met", 0)

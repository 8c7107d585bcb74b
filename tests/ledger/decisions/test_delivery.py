"""At 20,000,000 a contract, the broker's delivery fee is 8,000 and the exchange's is 20,000."""

import pytest

from ledger.events.delivery import ContractsEnded
from tests.ledger.decisions.in_memory import GB, PRICE, of_type


@pytest.fixture
def expired(books):
    """A is long 5 and has cash for 4. B is short 5 and has no certificates. Both gave notice."""
    books.trade("07/10 11:00", "A", 5)
    books.trade("07/10 11:00", "B", -5)
    for account in "AB":
        books.do("delivery_notice", "07/10 12:00", account=account, symbol=GB, quantity=5)
    books.close("07/10", PRICE)
    return books


def outcomes(books, **fields):
    events = books.do("settle_delivery", "07/11 12:00", symbol=GB, **fields)
    return [
        (it.KIND, it.quantity, sum(each.cash for each in it.entries()))
        for it in of_type(events, ContractsEnded)
    ]


def test_contracts_perform_one_by_one_and_a_defaulter_pays_the_penalty_and_spot_difference(expired):
    assert outcomes(expired, spot=PRICE + 50_000) == [
        ("delivery", 4, -4 * (PRICE + 28_000)),
        ("default", 1, -(200_000 + 48_000)),
        ("default", -5, -5 * (200_000 + 50_000 + 48_000)),
    ]


@pytest.mark.parametrize(("paid_by", "delivered"), [("07/11 09:00", 4), ("07/11 11:00", 5)])
def test_cash_that_comes_after_the_deadline_does_not_count(expired, paid_by, delivered):
    expired.do("deposit", "07/11 10:00", account="A", amount=PRICE)
    first = outcomes(expired, spot=PRICE, paid_by=f"1403/{paid_by}")[0]
    assert first[:2] == ("delivery", delivered)


def test_if_both_sides_default_there_is_no_penalty(expired):
    pairs = [{"buyer": "A", "seller": "B", "quantity": 5}]
    assert ("default", 1, -28_000) in outcomes(expired, spot=PRICE, pairs=pairs)


def test_a_delivery_needs_the_last_close_and_happens_once(books):
    delivery = {"symbol": GB, "spot": PRICE}
    early = books.refusal("settle_delivery", "07/11 12:00", **delivery)
    assert early.code == "delivery.before_last_close"
    books.close("07/10", PRICE)
    books.do("settle_delivery", "07/11 12:00", **delivery)
    assert books.refusal("settle_delivery", "07/11 13:00", **delivery).code == "delivery.repeated"

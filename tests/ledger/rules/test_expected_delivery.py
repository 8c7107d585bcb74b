from ledger.rules.delivery import Readiness
from ledger.rules.expected_delivery import expected_lots
from tests.ledger.rules.in_memory import (
    GB,
    GB2,
    NOON,
    customer,
    holdings,
    market,
)


def expected(held, readiness, spots):
    lots = expected_lots(customer(), held, lambda *_: readiness, spots, market(), NOON)
    return [
        (it.symbol, it.quantity, it.outcome, it.lacks_cash + it.lacks_certificates, it.net)
        for it in lots
    ]


def test_the_nearest_maturity_uses_the_certificates_first():
    # Fees are 8,000 for the broker and 20,000 for the exchange, and the penalty is 200,000.
    held, readiness = holdings(0, **{GB2: -2, GB: -2}), Readiness(-2, 2, 35, 10)
    assert expected(held, readiness, {GB2: 20_500_000}) == [
        (GB, -2, "delivery", 0, 2 * (20_000_000 - 28_000)),
        (GB2, -1, "delivery", 0, 20_000_000 - 28_000),
        (GB2, -1, "default", 5, -200_000 - 500_000 - 48_000),
    ]


def test_a_buyer_lacks_the_cash_for_what_it_cannot_take():
    readiness = Readiness(2, 2, 30_000_000, 20_028_000)
    assert expected(holdings(30_000_000, **{GB: 2}), readiness, {}) == [
        (GB, 1, "delivery", 0, -20_028_000),
        (GB, 1, "default", 2 * 20_028_000 - 30_000_000, -200_000 - 48_000),
    ]

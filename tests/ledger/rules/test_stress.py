from fractions import Fraction

from ledger.rules.stress import Scenario, StressTest
from tests.ledger.rules.in_memory import (
    GB,
    GB2,
    NOON,
    holdings,
    market,
)

HOLDERS = {
    "flat": holdings(5),
    "long": holdings(2_500_000, **{GB: 1}),
    "short": holdings(2_500_000, **{GB: -1}),
    "spread": holdings(2_500_000, **{GB: 1, GB2: -1}),
}


def results(scenario):
    test = StressTest(HOLDERS, market().at(NOON), NOON)
    return {it.account: (it.change, it.status, it.debt) for it in test.run(scenario)}


def test_a_move_changes_equity_and_leaves_the_margin():
    assert results(Scenario({"GB": Fraction(-15, 100)})) == {
        "long": (-3_000_000, "margin_call", 500_000),
        "short": (3_000_000, "ok", 0),
        "spread": (0, "ok", 0),
    }


def test_limit_days_compound_in_each_holders_worse_direction():
    changes = {account: it[0] for account, it in results(Scenario({}, 2)).items()}
    assert changes == {"long": -1_950_000, "short": -2_050_000, "spread": 0}

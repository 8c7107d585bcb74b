import pytest

from ledger.events.account import HedgeDeclared, LimitSet
from ledger.rules.breaches import episodes_of
from ledger.rules.limits import cap_uses, contracts_in_breach, with_grace_and_hedges
from tests.ledger.rules.in_memory import (
    GB,
    GC,
    GC2,
    NOON,
    RICH,
    START,
    close,
    customer,
    holdings,
    instant,
    market,
)

APPROVED = (START, LimitSet(symbol=GC, limit=900))
FALLING = market(close("1403/11/14", {GC: 9_000}), close("1403/11/15", {GC: 7_000}))
BOUGHT_AT = instant("1403/11/15 11:00")


def refined(holder, position, at):
    at = instant(at)
    uses = cap_uses(holder, holdings(RICH, **{GC: position}), FALLING, at)
    episodes = dict(episodes_of(holder, {GC: {BOUGHT_AT: position}}, 0, FALLING, at))
    return with_grace_and_hedges(uses, episodes, holder, FALLING, at)[0]


def test_an_individual_has_a_cap_for_each_coin_symbol_and_one_over_all():
    uses = cap_uses(customer(), holdings(RICH, **{GC: 500, GC2: -503}), market(), NOON)
    assert [(it.symbol, it.limit, it.state, it.excess) for it in uses] == [
        (GC, 500, "ok", 0),
        (GC2, 500, "breach", 3),
        ("GC", 1_000, "breach", 3),
    ]


def test_a_funds_cap_is_unknown_until_open_interest_is_published():
    [use] = cap_uses(customer(kind="fund"), holdings(RICH, **{GB: 1}), market(), NOON)
    assert (use.state, use.limit) == ("unknown", None)


@pytest.mark.parametrize(("time", "state"), [("19:00", "grace"), ("19:01", "breach")])
def test_falling_open_interest_gives_grace_for_four_working_days(time, state):
    use = refined(customer(APPROVED, kind="legal", capital=RICH), 800, f"1403/11/20 {time}")
    assert (use.state, use.excess, use.episode.cause) == (state, 100, "open_interest")
    assert use.deadlines.close_by == instant("1403/11/21 19:00")


@pytest.mark.parametrize(("puts", "state", "excess"), [(60, "grace", 40), (100, "hedged", 0)])
def test_options_hedge_an_excess_that_has_grace(puts, state, excess):
    hedge = (START, HedgeDeclared(symbol=GC, instrument="put", side="buy", quantity=puts))
    use = refined(customer(APPROVED, hedge, kind="legal", capital=RICH), 800, "1403/11/16")
    assert (use.state, use.excess) == (state, excess)


def test_a_breach_by_a_fill_has_no_grace_and_no_hedge():
    hedge = (START, HedgeDeclared(symbol=GC, instrument="put", side="buy", quantity=300))
    use = refined(customer(hedge, kind="legal"), 800, "1403/11/16")
    assert (use.state, use.excess, use.deadlines) == ("breach", 300, None)


@pytest.mark.parametrize(("second", "contracts"), [(400, 10), (-503, 13), (0, 10)])
def test_an_excess_under_two_caps_counts_once(second, contracts):
    held = holdings(RICH, **{GC: 510, GC2: second})
    assert contracts_in_breach(cap_uses(customer(), held, market(), NOON)) == contracts

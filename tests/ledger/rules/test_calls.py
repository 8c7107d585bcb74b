import pytest

from ledger.events.account import CashDeposited
from ledger.rules.calls import call_state, due_time, first_time_covered
from ledger.rules.timeline import Period
from tests.ledger.rules.in_memory import (
    GB,
    NOON,
    holdings,
    instant,
    market,
)


@pytest.mark.parametrize(
    ("met_at", "at", "is_withdrawn", "state"),
    [
        (None, 10, False, "open"),
        (None, 11, False, "overdue"),
        (12, 13, False, "met"),
        (12, 13, True, "withdrawn"),
    ],
)
def test_the_state_of_a_call_that_is_due_at_10(met_at, at, is_withdrawn, state):
    assert call_state(10, met_at, at, is_withdrawn=is_withdrawn) == state


def test_a_call_of_a_thursday_is_due_an_hour_into_saturday():
    assert due_time([GB], market(), instant("1403/11/18 19:30")) == instant("1403/11/20 11:00")


@pytest.mark.parametrize(("amount", "met_at"), [(999_999, None), (1_000_000, NOON)])
def test_only_the_whole_margin_meets_a_call(amount, met_at):
    [deposit] = CashDeposited(amount=amount).entries()
    period = Period(market(), instant("1403/11/13 19:30"), instant("1403/11/14"))
    assert first_time_covered(holdings(1_000_000, **{GB: 1}), [(NOON, deposit)], period) == met_at

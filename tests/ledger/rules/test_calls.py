import pytest

from ledger.events.account import CashDeposited
from ledger.rules.calls import (
    CallSpan,
    call_state,
    due_time,
    first_notice,
    first_time_covered,
    is_oldest_unmet,
)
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


@pytest.mark.parametrize(
    ("previous", "at", "counts"),
    [
        (None, 9, False),
        (None, 20, True),
        (None, 21, False),
        (CallSpan(1, 5), 15, True),
        (CallSpan(1, 15), 15, False),
        (CallSpan(1, 15), 16, True),
    ],
)
def test_a_liquidation_counts_for_the_oldest_call_that_is_unmet(previous, at, counts):
    assert is_oldest_unmet(CallSpan(10, 20), previous, at) == counts


def test_a_call_is_notified_by_the_first_notice_from_its_issue_on():
    assert [first_notice(10, times) for times in ([9], [12, 9, 11], [10, 11])] == [None, 11, 10]

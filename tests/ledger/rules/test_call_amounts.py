import pytest

from ledger.rules.calls import CallTimes, contracts_liquidated, first_of_each_account, notice_amount


def test_only_an_accounts_first_call_carries_its_shortfall():
    calls = [CallTimes(account, number, 0, 0, None) for number, account in enumerate("BABCA")]
    assert [it.sequence for it in first_of_each_account(calls)] == [0, 1, 3]


@pytest.mark.parametrize(("shortfall", "amount"), [(900, 900), (1, 1), (0, 400)])
def test_a_notice_asks_for_todays_shortfall_or_else_for_that_at_issue(shortfall, amount):
    assert notice_amount(shortfall, required_at_issue=1_000, equity_at_issue=600) == amount


def test_a_fill_that_is_marked_twice_counts_once():
    assert contracts_liquidated([(7, 3), (8, 3), (7, 3)]) == 6

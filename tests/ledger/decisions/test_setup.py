"""Accounts, listings, terms and the approval policy."""

from ledger.commands import Adjust, Deposit, Withdraw
from ledger.decisions.approvals import needs_approval
from ledger.market import time_to_replace_terms
from ledger.products import built_in_terms
from ledger.times import parse_day, parse_since
from tests.ledger.decisions.in_memory import GB, PRICE, MemoryBooks


def test_only_an_empty_account_can_be_closed(books):
    closure = {"account": "A", "status": "closed", "reason": "left"}
    assert books.refusal("set_account_status", "07/02 09:00", **closure).code == "account.not_empty"
    books.do("withdraw", "07/02 10:00", account="A", amount=100_000_000)
    assert books.do("set_account_status", "07/02", **closure)[0].status == "closed"


def test_an_amendment_with_a_date_alone_follows_that_days_opening(books):
    books.do("amend_account", "07/01", account="A", kind="legal", reason="registered")
    assert books.log[-1].at == parse_since("1403/07/01 08:00")


def test_a_first_listing_copies_its_terms_and_holidays_into_the_log():
    days = {"first_day": "1403/07/01", "last_day": "1403/07/10"}
    events = MemoryBooks().do("list_contract", "07/01", symbol=GB, **days)
    assert [type(it).__name__ for it in events] == ["TermsSet", "HolidaysAdopted", "ContractListed"]


def test_a_relisting_cannot_leave_out_a_day_that_has_a_fill(books):
    books.trade("07/09 11:00", "A", 1)
    days = {"first_day": "1403/07/01", "last_day": "1403/07/08"}
    refusal = books.refusal("list_contract", "07/09 12:00", symbol=GB, **days)
    assert refusal.code == "contract.used_outside_days"


def test_terms_are_announced_no_earlier_than_those_that_they_replace(books):
    def announced(day, today):
        days = (parse_day(f"1403/{each}") for each in (day, today))
        return time_to_replace_terms(books.market.facts, "GB", *days)

    assert announced("07/05", today="07/09") == parse_since("1403/07/05")
    assert announced("07/05", today="07/03") == parse_since("1403/07/03")
    from_the_fifth = {"from": "1403/07/05"}
    books.do("set_terms", "07/06 09:00", terms=built_in_terms("GB"), **from_the_fifth)
    assert announced("07/05", today="07/09") == parse_since("1403/07/06 09:00")
    books.do("amend_terms", "07/07 10:00", edition="GB", margin_lag=3, **from_the_fifth)
    assert announced("07/05", today="07/09") == parse_since("1403/07/07 10:00")
    assert announced("07/04", today="07/09") == parse_since("1403/07/04")
    assert announced("07/06", today="07/09") == parse_since("1403/07/06")


def test_new_terms_cannot_alter_a_day_that_has_a_close(books):
    books.close("07/02", PRICE)
    terms = built_in_terms("GB").model_copy(update={"tick": 1_000})
    assert books.refusal("set_terms", "07/02", terms=terms).code == "terms.would_alter_the_past"
    assert books.do("set_terms", "07/03", terms=terms)[0].terms.tick == 1_000


def test_a_policy_covers_its_types_and_withdrawals_over_its_amount(books):
    [policy] = books.do("set_approvals", "07/01", types=["adjust"], withdrawals_over=100)
    cash = {"id": "x", "at": "1403/07/02 09:00", "account": "A"}
    commands = [
        Adjust(amount=1, reason="fee", **cash),
        Withdraw(amount=101, **cash),
        Withdraw(amount=100, **cash),
        Deposit(amount=10**9, **cash),
    ]
    assert [needs_approval(books, policy, it) for it in commands] == [True, True, False, False]

"""A contract of 20,000,000 costs 12,000 in fees and needs 2,000,000 of margin."""

from tests.ledger.decisions.in_memory import GB, rules


def test_a_withdrawal_may_take_cash_less_the_required_margin(books):
    books.trade("07/01 11:00", "A", 10)
    free = 100_000_000 - 120_000 - 20_000_000
    refusal = books.refusal("withdraw", "07/01 12:00", account="A", amount=free + 1)
    assert (refusal.code, refusal.figures["free"]) == ("account.not_enough_free", free)
    [event] = books.do("withdraw", "07/01 12:00", account="A", amount=free)
    assert (event.amount, event.flags) == (free, ())


def test_an_open_loss_lowers_what_is_free_and_an_open_gain_does_not_raise_it(books):
    books.trade("07/01 11:00", "A", 10)
    books.trade("07/01 11:00", "B", -10)
    books.do("mark_price", "07/01 11:30", symbol=GB, price=19_500_000)
    books.now = books.log[-1].at
    free = {
        code: books.refusal("withdraw", "07/01 12:00", account=code, amount=10**9).figures["free"]
        for code in "AB"
    }
    assert free == {"A": 79_880_000 - 5_000_000, "B": 79_880_000}


def test_a_backdated_withdrawal_must_also_be_free_now(books):
    books.do("withdraw", "07/03 12:00", account="A", amount=90_000_000)
    refusal = books.refusal("withdraw", "07/02 12:00", account="A", amount=20_000_000)
    assert refusal.figures["free"] == 10_000_000


def test_a_backdated_withdrawal_that_overdraws_in_between_is_flagged(books):
    books.do("withdraw", "07/03 12:00", account="A", amount=90_000_000)
    books.do("deposit", "07/04 12:00", account="A", amount=90_000_000)
    [event] = books.do("withdraw", "07/02 12:00", account="A", amount=20_000_000)
    assert event.flags == (("overdrawn", "", 20_000_000, 10_000_000),)


def test_only_a_forced_withdrawal_leaves_a_frozen_account(books):
    books.do("set_account_status", "07/02 09:00", account="A", status="frozen", reason="court")
    withdrawal = {"account": "A", "amount": 200_000_000}
    assert books.refusal("withdraw", "07/02 12:00", **withdrawal).code == "account.frozen"
    [event] = books.do("withdraw", "07/02 12:00", **withdrawal, force_reason="the bank paid")
    assert rules(event) == ["account_frozen", "forced_withdrawal"]


def test_cash_needs_an_account_that_is_open_then(books):
    assert books.refusal("deposit", "07/02 12:00", account="Z", amount=1).code == "account.unknown"
    early = books.refusal("deposit", "07/01 07:00", account="A", amount=1)
    assert early.code == "account.not_open_yet"


def test_an_adjustment_of_nothing_is_refused(books):
    refusal = books.refusal("adjust", "07/02 12:00", account="A", amount=0, reason="none")
    assert refusal.code == "account.zero_adjustment"

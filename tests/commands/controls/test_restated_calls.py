"""A's call was issued on 07/02, fell due on 07/03 at 11:00, and lacks less than 20,000,000."""

from freezegun import freeze_time

from tests.commands.controls.shorthand import GB, MARK, later, pay, undo

IN_TIME = "1403/07/03 10:00"


def paid(identifier, at, millions=20, account="A"):
    return pay("deposit", identifier, millions, account=account, at=at)


def flagged(books):
    return [(it.command_id, it.account) for it in books.findings(code="call_restated")]


def test_only_the_command_that_meets_it_is_flagged(plain):
    plain.apply([paid("some", IN_TIME, 1), paid("rest", IN_TIME), paid("more", IN_TIME, 30)])
    assert flagged(plain) == [("rest", "A")]


def test_paying_after_the_last_close_is_not_flagged(plain):
    plain.apply([paid("late", "1403/07/05 09:00")])
    assert flagged(plain) == []


def test_a_call_that_was_met_late_cannot_be_made_punctual_unnoticed(plain):
    plain.apply([paid("late", "1403/07/05 09:00")])
    plain.apply([paid("early", IN_TIME, 21)])
    assert flagged(plain) == [("early", "A")]


def test_a_call_that_is_not_yet_due_is_not_flagged(plain):
    with freeze_time("2024-09-24 07:00:00"):  # 07/03 at 10:30 in Tehran
        plain.apply([paid("slip", "1403/07/02 12:00")])
    assert ([it.state for it in plain.margin_calls()], flagged(plain)) == (["met"], [])


def test_moving_the_deadline_by_the_calendar_is_flagged(plain):
    plain.apply([later("set_calendar", "shut", closed=["1403/07/03"])])
    assert [it.state for it in plain.margin_calls(at="1403/07/03 12:00")] == ["open"]
    assert flagged(plain) == [("shut", "A")]


def test_a_corrected_price_and_a_cancelled_fill_are_flagged(plain):
    price = {"day": "1403/07/02", "symbol": GB, "price": MARK + 1_800_000, "reason": "typo"}
    preview = plain.apply([later("correct_price", "p", **price)], dry_run=True)
    assert "call_restated" in [it.code for it in preview.findings]
    plain.apply([undo("t")])
    assert flagged(plain) == [("undo-t", "A")]


def test_it_is_found_late_in_a_long_batch(plain):
    small = [
        pay("adjust", f"a{n}", 0, "A", at=IN_TIME, reason="r") | {"amount": 1} for n in range(30)
    ]
    plain.apply([*small, paid("other", IN_TIME, account="B"), paid("rest", IN_TIME)])
    assert flagged(plain) == [("rest", "A")]


def test_cancelling_a_whole_account_in_any_order_still_works(plain):
    plain.apply([undo("oA"), undo("dA"), undo("t")])
    assert [it.account for it in plain.accounts()] == ["B"]
    assert plain.verify().events == plain.sequence()

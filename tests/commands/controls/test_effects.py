import pytest
from freezegun import freeze_time

from commands import Ledger
from tests.commands.approvals.shorthand import approve, policy, refusal, reject
from tests.commands.controls.shorthand import (
    GB,
    MARK,
    MILLION,
    by_effect,
    case,
    later,
    let_in,
    pay,
    undo,
    waits,
)

NEW, LAST_DAY = "GB30AB03", "1403/08/30"


def test_slices_add_up_over_batches_and_writers(guarded, sqlite_db):
    first, second = case("split-withdrawal")
    assert not waits(guarded, first)
    with Ledger(sqlite_db) as other:
        other.rebuild()
        assert not waits(other, pay("withdraw", "exact", 50))
        assert waits(other, second | {"amount": 1})


def test_opposite_moves_do_not_cancel(guarded):
    assert not waits(guarded, pay("deposit", "in", 300))
    assert waits(guarded, pay("withdraw", "out", 300))
    assert waits(guarded, undo("in"))


def test_dating_the_slices_apart_does_not_help(guarded):
    assert not waits(guarded, pay("withdraw", "a", 300, at="1403/07/06 09:00"))
    assert waits(guarded, pay("withdraw", "b", 300, at="1403/07/07 09:00"))


def test_they_start_again_on_each_recorded_day(guarded):
    with freeze_time("2090-01-01 20:29:00"):  # a minute before midnight in Tehran
        assert not waits(guarded, pay("withdraw", "a", 400))
    with freeze_time("2090-01-01 20:30:00"):
        assert not waits(guarded, pay("withdraw", "b", 400))
        assert waits(guarded, pay("deposit", "c", 101))


def test_each_account_has_its_own_total(guarded):
    assert not waits(guarded, pay("deposit", "a", 400, "A"), pay("deposit", "b", 400))
    assert waits(guarded, pay("deposit", "c", 1, "A"), pay("deposit", "d", 101))
    assert [it.id for it in guarded.proposal("c") if it.is_covered] == ["d"]


def test_what_is_approved_held_or_only_tried_is_not_counted(guarded):
    let_in(guarded, pay("deposit", "approved", 600))
    assert waits(guarded, pay("deposit", "held", 700))
    guarded.apply([pay("deposit", "tried", 400)], dry_run=True)
    assert guarded.apply([pay("deposit", "tried", 501)], dry_run=True).needs_approval
    assert not waits(guarded, pay("deposit", "alone", 500))


def test_they_count_from_when_the_policy_was_set(plain):
    plain.apply([pay("deposit", "before", 900), by_effect(), pay("deposit", "after", 400)])
    assert waits(plain, pay("deposit", "more", 101))
    let_in(plain, by_effect("renewed"))
    assert not waits(plain, pay("deposit", "anew", 500))


def test_the_batch_that_sets_the_policy_cannot_go_past_it(plain):
    batch = by_effect(), *case("split-withdrawal")
    assert refusal(plain, *batch, actor="ann") == "approval.just_turned_on"


@pytest.mark.parametrize("way", [policy("off"), by_effect("looser", 900), undo("effects")])
def test_one_person_cannot_change_the_policy_or_reset_the_total(guarded, way):
    assert waits(guarded, way, pay("withdraw", "w", 600))
    assert guarded.account("B").cash == 900 * MILLION


def test_effects_cannot_ride_with_a_decision(guarded):
    assert waits(guarded, pay("deposit", "d", 600, "A"))
    batch = approve("d"), pay("withdraw", "w", 600)
    assert refusal(guarded, *batch, actor="bob") == "approval.mixed"


def test_a_made_up_mark_does_not_hide_a_made_up_price(guarded):
    there, _ = case("transfer-and-back")
    assert not waits(guarded, later("mark_price", "m", symbol=GB, price=there["price"]))
    assert waits(guarded, there)


def test_a_restated_close_counts_whichever_command_causes_it(guarded):
    """Each rial on the price of 07/03 moves 10 at that close, and 10 back at the next."""
    price = {"day": "1403/07/03", "symbol": GB, "reason": "typo"}
    assert waits(guarded, later("correct_price", "p", price=MARK + 25 * MILLION + 1, **price))
    assert not waits(guarded, later("correct_price", "q", price=MARK + 25 * MILLION, **price))


def test_a_new_close_and_ordinary_fills_count_nothing(plain):
    plain.apply([by_effect(millions=0)])
    fill = later("trade", "f", account="B", symbol=GB, side="buy", quantity=20, price=MARK)
    close = later("close_day", "c5", at="1403/07/05 19:30", prices={GB: MARK + MILLION})
    assert not waits(plain, fill, close)
    assert waits(plain, fill | {"id": "late", "at": "1403/07/05 12:00"})


@pytest.mark.parametrize(
    ("policy_in_force", "symbol", "gain", "is_flagged"),
    [
        (by_effect(millions=10), NEW, MILLION + 1, True),
        (by_effect(millions=10), NEW, -MILLION - 1, True),
        (by_effect(millions=10), NEW, MILLION, False),
        (by_effect(millions=10), GB, MILLION + 1, False),
        (policy("types", "adjust"), NEW, MILLION + 1, False),
    ],
)
def test_a_close_reports_a_large_result_that_no_band_checked(
    plain, policy_in_force, symbol, gain, is_flagged
):
    listing = later("list_contract", "new", symbol=NEW, first_day="1403/07/05", last_day=LAST_DAY)
    plain.apply([listing, policy_in_force])
    fill = later("trade", "f", account="B", symbol=symbol, side="buy", quantity=10, price=MARK)
    prices = {GB: MARK, NEW: MARK} | {symbol: MARK + gain}
    assert not waits(plain, fill, later("close_day", "c5", at="1403/07/05 19:30", prices=prices))
    found = [(it.command_id, it.account, it.figure) for it in plain.findings(code="price_band")]
    assert found == ([("c5", "B", 10_000_010)] if is_flagged else [])


def test_another_withdrawal_cannot_take_what_is_reserved(start):
    assert waits(start, pay("withdraw", "big", 880))
    assert refusal(start, pay("withdraw", "small", 21), actor="ann") == "account.not_enough_free"
    earlier = pay("withdraw", "small", 21, at="1403/07/05 08:00")
    assert refusal(start, earlier, actor="ann") == "account.not_enough_free"
    assert not waits(start, pay("withdraw", "small", 20))
    start.apply([approve("big")], actor="bob")
    assert (start.account("B").cash, start.account("B").reserved) == (0, 0)


def test_a_held_batch_is_not_refused_for_its_own_reservations(start):
    batch = pay("withdraw", "a", 501), pay("withdraw", "b", 399)
    assert start.apply(batch) == start.apply(batch)
    assert start.apply([approve("a")], actor="bob").applied == 3


def test_a_rejection_frees_the_cash_until_it_is_cancelled(start):
    held = start.apply([pay("withdraw", "big", 880)]).sequence
    start.apply([reject("big")])
    assert [it.reserved for it in start.accounts()] == [0, 0]
    assert start.account("B", known_seq=held).reserved == 880 * MILLION
    let_in(start, undo("no-big"))
    assert [it.reserved for it in start.accounts()] == [0, 880 * MILLION]
    assert start.account("B", at="1403/07/04").reserved == 0
    assert start.verify().events == start.sequence()


def test_a_forced_withdrawal_is_approved_through_a_freeze(start):
    assert waits(start, pay("withdraw", "big", 880, force_reason="the bank has paid"))
    freeze = {"account": "B", "status": "frozen", "reason": "court", "at": "1403/07/05 12:00"}
    start.apply([later("set_account_status", "f", **freeze)])
    start.apply([approve("big")], actor="bob")
    assert {it.rule for it in start.findings(account="B")} == {
        "account_frozen",
        "forced_withdrawal",
    }


def test_small_effects_can_share_a_batch_with_an_approval(guarded):
    assert waits(guarded, pay("deposit", "d", 600, "A"))
    guarded.apply([pay("deposit", "small", 400), approve("d")], actor="bob")
    assert waits(guarded, pay("deposit", "more", 101))
    assert guarded.verify().events == guarded.sequence()

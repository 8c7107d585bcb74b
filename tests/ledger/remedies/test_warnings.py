"""Mistakes caught before they cost: flags on closes and spot prices, and the dry run."""

import pytest

from tests.ledger.remedies.shorthand import MON, PRICE, SAT, SUN, TUE, rules_of
from tests.ledger.rules.shorthand import CASH, GB, GC, LATER_GB, carry
from tests.model.mistakes.cancelling import cancellation

BOTH = {GB: PRICE, LATER_GB: PRICE}


@pytest.mark.parametrize(
    ("at", "prices", "rules"),
    [
        (f"{SUN} 17:00", BOTH, set()),
        (f"{SUN} 16:59", BOTH, {"early_close"}),
        (f"{SUN} 18:00", {GC: 5_000_000}, {"early_close"}),
        (f"{MON} 19:30", BOTH, {"days_passed"}),
        (f"{SUN} 19:30", {GB: PRICE}, {"priced_in_part"}),
    ],
)
def test_a_doubtful_close_is_flagged(desk, at, prices, rules):
    desk.close(SAT, **BOTH)
    assert rules_of(desk.books, desk.do("close_day", at, prices=prices)) == rules


def test_a_close_passes_a_friday_unflagged(desk):
    desk.close("1403/09/08", **BOTH)
    assert rules_of(desk.books, desk.close("1403/09/10", **BOTH)) == set()


@pytest.mark.parametrize(
    ("spot", "rules"),
    [(PRICE * 10, {"spot_far"}), (PRICE // 10, {"spot_far"}), (PRICE * 103 // 100, set())],
)
def test_a_spot_price_far_from_the_final_price_is_flagged(desk, spot, rules):
    desk.list("GB04AZ03", SAT, SUN)
    desk.close(SUN, GB04AZ03=PRICE)
    delivery = desk.do("settle_delivery", f"{SUN} 20:00", symbol="GB04AZ03", spot=spot)
    assert rules_of(desk.books, delivery) == rules


def changes(preview):
    return [(it.account, it.cash_before, it.cash_after, it.status_after) for it in preview.accounts]


def test_a_dry_run_shows_its_own_findings_and_whom_it_would_change(desk):
    desk.open("B", f"{SAT} 08:00", cash=2_200_000)
    carry(desk, f"{SAT} 11:00", GB, 1, PRICE, account="B")
    close = desk.close(SAT, **BOTH)
    before = desk.books.sequence()
    prices = dict.fromkeys(BOTH, PRICE - 900_000)
    wrong = {"type": "close_day", "id": "wrong", "at": f"{TUE} 19:30", "prices": prices}
    preview = desk.books.apply([wrong], dry_run=True)
    assert [it.rule for it in preview.findings] == ["days_passed"]
    assert changes(preview) == [("B", 2_200_000, 1_300_000, "margin_call")]
    preview = desk.books.apply([cancellation(close)], dry_run=True)
    assert changes(preview) == [("B", 2_200_000, 2_200_000, "unknown")]
    assert desk.books.sequence() == before


def test_a_dry_run_shows_a_new_status_and_a_new_account(desk):
    frozen = {"type": "set_account_status", "account": "A", "status": "frozen", "reason": "x"}
    opened = {"type": "open_account", "account": "B", "name": "B", "kind": "fund"}
    batch = [it | {"id": it["type"], "at": SUN} for it in (frozen, opened)]
    preview = desk.books.apply(batch, dry_run=True)
    assert changes(preview) == [("A", CASH, CASH, "ok"), ("B", None, 0, "ok")]
    assert [it.account_status_after for it in preview.accounts] == ["frozen", "active"]


def test_a_dry_run_of_a_late_close_shows_that_days_cash(desk):
    carry(desk, f"{SAT} 11:00", GB, 1, PRICE)
    desk.close(SAT, **BOTH)
    desk.close(MON, **BOTH)
    prices = dict.fromkeys(BOTH, PRICE + 300_000)
    late = {"type": "close_day", "id": "late", "at": f"{SUN} 19:30", "prices": prices}
    preview = desk.books.apply([late], dry_run=True)
    assert changes(preview) == [("A", CASH, CASH + 300_000, "ok")]
    assert preview.accounts[0].at.isoformat() == "2024-11-24T19:30:00+03:30"

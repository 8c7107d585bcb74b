"""A call from its notice to its end, and findings from their flag to their review.

In the case `start`, A is long 10 and is called at the close of 1403/07/02. Its equity is then
42,500,000 - 240,000 - 18,000,000 = 24,260,000, and the call is due on 07/03 at 11:00.
"""

import json
from pathlib import Path

import pytest

from commands import NotFoundError
from tests.projections.compliance.market import shown
from tests.support import Desk, cli_json

CASES = Path(__file__).parents[2] / "cases" / "controls"
GB, PRICE, EQUITY = "GB30ME03", 38_200_000, 24_260_000
WHY = {"reason": "as told"}


def control_case(name):
    commands = map(json.loads, (CASES / f"{name}.jsonl").read_text().splitlines())
    return [it | {"id": f"case-{it['id']}"} for it in commands if it["type"] != "set_approvals"]


@pytest.fixture
def desk(books):
    books.apply(control_case("start"))
    return Desk(books)


def cancel(desk, target):
    return desk.do("cancel", "1403/07/08 09:00", target=target, **WHY)


def notify(desk, at, account="A"):
    return desk.do("notify_call", f"1403/{at}", account=account, channel="sms")


def liquidate(desk, at, contracts):
    fill = desk.trade(f"1403/{at}", "A", GB, -contracts, PRICE)
    return fill, desk.do("mark_liquidation", f"1403/{at}", target=fill, **WHY)


def left(desk, at="1403/07/04"):
    return [(it.kind, it.subject, it.count) for it in desk.books.today(at=at)]


def steps(desk, **arguments):
    return [(it.kind, it.command_id) for it in desk.books.call_history("A", **arguments)]


def test_today_lists_a_call_until_it_is_notified_and_met(desk):
    lacks = 40_000_000 - EQUITY  # The margin has fallen to 4,000,000 by 07/04.
    assert left(desk) == [("notify", "A", lacks), ("overdue", "A", lacks)]
    assert [kind for kind, _, _ in left(desk, "1403/07/02")] == ["notify"]
    notify(desk, "07/02 20:00")
    assert left(desk) == [("overdue", "A", lacks)]
    desk.do("deposit", "1403/07/04 12:00", account="A", amount=lacks)
    assert left(desk) == []


def test_today_lists_a_breach_until_it_is_closed(desk):
    desk.trade("1403/07/04 20:00", "B", GB, 2_003, PRICE)
    assert ("breach", "B", 3) in left(desk)
    desk.trade("1403/07/04 21:00", "B", GB, -3, PRICE)
    assert "breach" not in [kind for kind, _, _ in left(desk)]


def test_a_notice_asks_in_persian_for_the_shortfall_by_the_deadline(desk, db):
    [notice] = cli_json("call-notices", "--db", db, "--at", "1403/07/02")
    assert notice["account"] == "A"
    assert "تا 1403/07/03 11:00" in notice["text"]
    assert f"{42_000_000 - EQUITY:,} ریال" in notice["text"]
    assert "گذشته است" in desk.books.call_notices(at="1403/07/04")[0].text


def test_only_an_uncancelled_notice_from_the_issue_on_counts(desk):
    def notified(**when):
        [call] = desk.books.margin_calls(**when)
        assert bool(desk.books.call_notices(**when)) == (call.notified_at is None)
        return shown(call.notified_at)[0]

    notify(desk, "07/02 19:29")
    notify(desk, "07/02 20:00", "B")
    assert notified() is None
    notify(desk, "07/03 09:00")
    first, before = notify(desk, "07/02 19:30"), desk.books.sequence()
    cancel(desk, first)
    assert notified() == "1403/07/03 09:00:00"
    assert notified(at="1403/07/02") is None
    assert notified(known_seq=before) == "1403/07/02 19:30:00"


def test_liquidations_count_once_and_only_while_the_call_is_unmet(desk):
    def liquidated(**when):
        return desk.books.margin_calls(**when)[0].liquidated

    first, _ = liquidate(desk, "07/05 11:00", 1)
    desk.do("mark_liquidation", "1403/07/05 11:30", target=first, **WHY)
    _, mark = liquidate(desk, "07/05 12:00", 5)  # This one meets the call.
    liquidate(desk, "07/05 13:00", 2)
    assert (liquidated(), liquidated(at="1403/07/05 11:59")) == (6, 1)
    cancel(desk, mark)
    assert liquidated() == 1
    cancel(desk, first)
    assert liquidated() == 0


def test_of_two_unmet_calls_the_older_gets_the_liquidation_on_any_page(desk):
    cash = {"account": "A", "amount": 20_000_000}
    paid = desk.do("deposit", "1403/07/05 09:00", **cash)
    desk.do("withdraw", "1403/07/05 10:00", **cash, force_reason="paid")
    desk.close("1403/07/05", **{GB: PRICE})
    liquidate(desk, "07/07 11:00", 1)
    assert [it.liquidated for it in desk.books.margin_calls()] == [0, 1]
    cancel(desk, paid)
    assert [it.liquidated for it in desk.books.margin_calls()] == [1, 0]
    assert [it.liquidated for it in desk.books.margin_calls(since="1403/07/05")] == [0]
    assert len(desk.books.call_notices()) == 1


def test_a_history_names_the_command_behind_each_step(desk):
    notice = notify(desk, "07/02 20:00")
    fill, mark = liquidate(desk, "07/05 11:00", 5)
    notify(desk, "07/05 12:00")
    expected = [("issued", "case-c2"), ("notified", notice), ("met", fill), ("liquidated", mark)]
    assert steps(desk) == expected
    assert steps(desk, at="1403/07/04") == expected[:2]
    with pytest.raises(NotFoundError):
        steps(desk, call=1)


def test_a_history_keeps_a_change_that_was_undone(desk):
    margin = {"product": "GB", "initial": 1, "from": "1403/07/03 10:00"}
    lowered = desk.do("set_margin", "1403/07/05 10:00", **margin)
    restored = cancel(desk, lowered)
    paid = desk.do("deposit", "1403/07/05 11:00", account="A", amount=10**8)
    bounced = cancel(desk, paid)
    shut = desk.do("set_calendar", "1403/07/07", closed=["1403/07/03"])
    opened = desk.do("set_calendar", "1403/07/08", open=["1403/07/03"])
    withdrawn = cancel(desk, "case-c2")
    assert steps(desk)[1:] == [
        ("met", lowered),
        ("reopened", restored),
        ("met", paid),
        ("reopened", bounced),
        ("deadline_moved", shut),
        ("deadline_moved", opened),
        ("withdrawn", withdrawn),
    ]


def test_a_margin_that_was_low_for_one_second_stays_flagged(desk):
    desk.books.apply(control_case("backdated-margin"))
    [finding] = desk.books.findings(code="margin_below_formula", open=True)
    assert (finding.command_id, finding.figure, finding.bound) == ("case-m1", 1, 4_200_000)
    assert steps(desk)[-1] == ("met", "case-m1")


def test_a_low_margin_lapses_once_the_formula_is_corrected_below_it(desk):
    desk.do("set_margin", "1403/07/05 09:00", product="GB", initial=3_900_000)
    assert len(desk.books.findings(code="margin_below_formula", open=True)) == 1
    for day in ("1403/07/02", "1403/07/03", "1403/07/04"):
        desk.do("correct_price", "1403/07/05 10:00", day=day, symbol=GB, price=37_900_000, **WHY)
    assert desk.books.findings(code="margin_below_formula", open=True) == []


def test_a_transfer_out_of_a_frozen_account_is_flagged(desk):
    desk.books.apply(control_case("frozen-transfer"))
    [finding] = desk.books.findings(code="account_status")
    assert (finding.account, finding.command_id) == ("A", "case-x")


def test_open_findings_can_reach_zero_and_are_paged(desk):
    def still_open(**page):
        return [it.command_id for it in desk.books.findings(code="tick", open=True, **page)]

    fills = [desk.trade(f"1403/07/05 1{n}:00", "B", GB, 1, PRICE + 1) for n in range(1, 5)]
    review = desk.do("review_finding", "1403/07/05 16:00", target=fills[0], note="seen")
    cancel(desk, fills[1])
    assert (still_open(), still_open(offset=1, limit=1)) == (fills[2:], fills[3:])
    assert still_open(at="1403/07/05 11:30") == fills[:1]
    first = desk.books.findings(code="tick")[0]
    assert (first.reviewed_by, first.review_note) == ("tester", "seen")
    for fill in fills[2:] * 2:
        desk.do("review_finding", "1403/07/05 16:00", target=fill, note="seen")
    assert (still_open(), len(desk.books.findings(code="tick"))) == ([], 4)
    cancel(desk, review)
    assert still_open() == fills[:1]
    assert desk.books.verify().events == desk.books.sequence()

"""Notices and means are judged at the delivery, and certificates are never negative."""

from contextlib import suppress

import pytest

from commands import BatchError
from tests.cases import case, uncancelled_findings
from tests.ledger.delivery.expiry import DEADLINE, GB, GC, LAST_DAY, SIL, START, Expiry

DELIVERS, NO_NOTICE = [("delivery", 1, None)], [("default", 1, "no_notice")]
NEXT_DAY = "1403/11/21"


@pytest.mark.parametrize(
    ("name", "cash", "outcome"),
    [
        ("notice-counts-after-day-moved-earlier", 99_480_000, ("default", "no_notice")),
        ("notice-and-moved-day", 59_920_000, ("delivery", None)),
        ("late-payment-delivers", 22_740_000, ("default", "no_cash")),
    ],
)
def test_a_buyer_performs_only_with_notice_and_cash_in_time(books, name, cash, outcome):
    books.apply(case(name))
    [lot] = books.deliveries(account="A")
    assert (books.account("A").cash, (lot.outcome, lot.cause)) == (cash, outcome)


@pytest.mark.parametrize(
    ("noticed_on", "change", "expected"),
    [
        ("1403/11/16", {"closed": ["1403/11/18"]}, DELIVERS),
        ("1403/11/17", {"open": ["1403/11/19"]}, NO_NOTICE),
    ],
)
def test_a_changed_calendar_moves_the_first_day_for_notices(desk, noticed_on, change, expected):
    expiry = Expiry(desk, GC)
    expiry.holder("S", -1, certificates=10)
    expiry.notice("S", 1, f"{noticed_on} 12:00")
    desk.do("set_calendar", "1403/11/17 20:00", **change)
    expiry.settle()
    assert expiry.outcomes("S") == expected


def test_a_notice_made_late_by_a_relisting_no_longer_replaces_the_one_before(desk):
    expiry, listing = Expiry(desk, SIL), {"symbol": SIL.symbol, "first_day": "1403/11/13"}
    desk.do("list_contract", "1403/11/14 09:00", last_day=NEXT_DAY, **listing)
    expiry.holder("S", -3, notice=1, certificates=30)
    expiry.notice("S", 3, f"{LAST_DAY} 18:00")
    desk.do("list_contract", "1403/11/15 09:00", last_day=LAST_DAY, **listing)
    expiry.settle()
    assert expiry.outcomes("S") == [("delivery", 1, None), ("default", 2, "no_notice")]


def test_the_preview_also_judges_a_notice_by_the_latest_listing(desk):
    desk.books.apply(case("notice-and-moved-day")[:-1])
    [lot] = desk.books.deliveries(account="A")
    assert (lot.state, lot.outcome) == ("expected", "delivery")


def pay(expiry, at):
    expiry.holder("A", 1, notice=1)
    expiry.desk.do("deposit", at, account="A", amount=expiry.product.cost)
    return [("default", 1, "no_cash")]


def hand_in(expiry, at):
    expiry.holder("A", -1, notice=1)
    expiry.desk.do("set_certificates", at, account="A", product=expiry.product.code, quantity=10)
    return [("default", 1, "no_certificates")]


EITHER_SIDE = pytest.mark.parametrize("bring_means", [pay, hand_in])


@EITHER_SIDE
@pytest.mark.parametrize(("time", "counts"), [("15:15:00", True), ("15:15:01", False)])
def test_the_earlier_gold_edition_takes_means_until_15_15(desk, bring_means, time, counts):
    expiry = Expiry(desk, GB)
    desk.list(GB.symbol, "1403/11/13", LAST_DAY, edition="GB-1401")
    default = bring_means(expiry, f"{LAST_DAY} {time}")
    expiry.settle()
    assert expiry.outcomes("A") == (DELIVERS if counts else default)


def settle_next_day(expiry, **fields):
    expiry.close()
    expiry.desk.do("settle_delivery", f"{NEXT_DAY} 16:00", **expiry.delivery(), **fields)


@EITHER_SIDE
@pytest.mark.parametrize(("time", "counts"), [("12:00:00", True), ("12:00:01", False)])
def test_means_count_until_the_deadline_that_the_delivery_states(desk, bring_means, time, counts):
    expiry = Expiry(desk, SIL)
    default = bring_means(expiry, f"{NEXT_DAY} {time}")
    settle_next_day(expiry, paid_by=f"{NEXT_DAY} 12:00")
    assert expiry.outcomes("A") == (DELIVERS if counts else default)
    assert uncancelled_findings(desk.books, "late_means") == []


@EITHER_SIDE
@pytest.mark.parametrize(
    ("at", "flagged"), [(f"{LAST_DAY} 16:00", []), (f"{NEXT_DAY} 09:00", ["A"])]
)
def test_with_no_deadline_means_after_the_last_day_count_and_are_flagged(
    desk, bring_means, at, flagged
):
    expiry = Expiry(desk, SIL)
    bring_means(expiry, at)
    settle_next_day(expiry)
    assert expiry.outcomes("A") == DELIVERS
    assert [it.account for it in uncancelled_findings(desk.books, "late_means")] == flagged


def test_timely_cash_delivers_its_contracts_and_late_cash_adds_none(desk):
    expiry = Expiry(desk, SIL)
    expiry.holder("A", 3, notice=3, cash=2 * SIL.cost)
    desk.do("deposit", f"{NEXT_DAY} 13:00", account="A", amount=5 * SIL.cost)
    settle_next_day(expiry, paid_by=f"{NEXT_DAY} 12:00")
    assert expiry.outcomes("A") == [("delivery", 2, None), ("default", 1, "no_cash")]


@pytest.mark.parametrize(
    ("bring_means", "kind", "fields"),
    [
        (pay, "withdraw", {"amount": 1, "force_reason": "paid"}),
        (hand_in, "set_certificates", {"product": "SIL", "quantity": 9}),
    ],
)
def test_means_that_left_after_the_deadline_cannot_be_delivered(desk, bring_means, kind, fields):
    expiry = Expiry(desk, SIL)
    default = bring_means(expiry, START)
    desk.do(kind, f"{NEXT_DAY} 13:00", account="A", **fields)
    settle_next_day(expiry, paid_by=f"{NEXT_DAY} 12:00")
    assert expiry.outcomes("A") == default


def test_a_backdated_count_of_fewer_certificates_than_were_delivered_is_refused(books):
    *delivered, count = case("neg-certs")
    with pytest.raises(BatchError) as refused:
        books.apply([*delivered, count])
    assert [problem.line for problem in refused.value.problems] == [12]
    books.apply(delivered)
    with pytest.raises(BatchError):
        books.apply([count])
    assert books.account("B").certificates == {}


def test_it_is_refused_though_a_later_count_hides_the_shortage(desk):
    expiry, count = Expiry(desk, SIL), {"account": "S", "product": "SIL"}
    expiry.holder("S", -2, notice=2, certificates=50)
    expiry.settle()
    desk.do("set_certificates", f"{NEXT_DAY} 09:00", quantity=40, **count)
    desk.refusal("set_certificates", f"{LAST_DAY} 12:00", quantity=19, **count)
    desk.do("set_certificates", f"{LAST_DAY} 12:00", quantity=20, **count)
    held = [desk.books.account("S", at=at).certificates for at in (DEADLINE, NEXT_DAY)]
    assert held == [{}, {"SIL": 40}]


def test_a_small_count_is_accepted_where_another_follows_before_the_delivery(desk):
    desk.books.apply(case("neg-certs")[:-1])
    desk.do("set_certificates", "1403/07/02 11:00", account="B", product="GB", quantity=5)
    assert desk.books.account("B", at="1403/07/02 11:30").certificates == {"GB": 5}
    assert desk.books.account("B").certificates == {}


def test_a_backdated_delivery_cannot_take_certificates_that_a_later_one_has_taken(desk):
    expiry, other = Expiry(desk, GB), {"account": "S", "symbol": "GB21BA03", "quantity": 1}
    expiry.holder("S", -1, notice=1, certificates=10)
    desk.list("GB21BA03", "1403/11/13", NEXT_DAY)
    desk.do("carry_in", START, side="sell", price=GB.price, **other)
    desk.do("delivery_notice", START, **other)
    expiry.close(GB21BA03=GB.price)
    desk.close(NEXT_DAY, GB21BA03=GB.price)
    desk.do("settle_delivery", f"{NEXT_DAY} 20:00", symbol="GB21BA03", spot=GB.price)
    # A refusal and a default are both right: ten certificates cannot be handed over twice.
    with suppress(BatchError):
        desk.do("settle_delivery", DEADLINE, **expiry.delivery())
    assert desk.books.account("S").certificates == {}

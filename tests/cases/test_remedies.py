"""The dead ends of a back office, each with its way out."""

import pytest

from tests.cases import case, uncancelled_findings
from tests.support import Desk

GB = "GB30ME03"
WHY = {"reason": "a mistake"}


def begun(books, name):
    books.apply(case(name))
    return Desk(books)


def cash(books, *days):
    return [books.account("A", at=f"1403/07/{day:02}").cash for day in days]


def test_a_close_of_the_wrong_day_is_flagged_and_can_be_cancelled(books):
    desk = begun(books, "wrong-day-close")
    [finding] = uncancelled_findings(books, "skipped_days")
    assert (finding.command_id, finding.figure) == ("case-c8", 16)  # 07/02 to 07/19, less Fridays
    desk.do("cancel", "1403/07/21 09:00", target="case-c8", **WHY)
    desk.close("1403/07/02", **{GB: 41_000_000})
    assert cash(books, 2, 20) == [100_000_000 - 240_000 + 10_000_000] * 2
    assert uncancelled_findings(books, "skipped_days") == []


def test_a_skipped_day_is_closed_late(books):
    desk = begun(books, "skipped-day")
    before = books.sequence()
    desk.close("1403/07/02", **{GB: 41_500_000})
    assert cash(books, 2, 3) == [114_760_000, 129_760_000]
    assert books.account("A", at="1403/07/02", known_seq=before).cash == 99_760_000
    assert uncancelled_findings(books, "skipped_days") == []


def test_an_early_close_is_flagged_and_made_again_it_issues_its_call(books):
    desk = begun(books, "early-close-misses-call")
    assert [it.command_id for it in uncancelled_findings(books, "early_close")] == ["case-c8"]
    assert books.margin_calls() == []
    desk.do("cancel", "1403/07/02 20:00", target="case-c8", **WHY)
    desk.close("1403/07/02", **{GB: 38_000_000})
    [call] = books.margin_calls(at="1403/07/02")
    equity = 100_000_000 - 528_000 - 7_000_000 - 22 * 2_000_000
    assert (call.state, call.shortfall) == ("open", 22 * 4_200_000 - equity)


@pytest.mark.parametrize("day", range(1, 9))
def test_the_first_margin_follows_a_corrected_price(desk, day):
    desk.books.apply(case("gc-first-figure-typo"))
    assert desk.books.margin("GC", at=f"1403/07/{day:02}").initial == 500_500_000


def test_the_figure_follows_a_price_that_is_added(books):
    begun(books, "margin-from-part-of-the-maturities")
    assert books.margin("GB", at="1403/07/03").last_figure == 4_600_000
    assert books.margin("GB", at="1403/07/05").initial == 4_600_000
    assert uncancelled_findings(books, "partial_prices") == []


def test_amendments_give_each_product_its_own_cap(books):
    desk = begun(books, "kind-is-for-all-products")

    def breaches():
        return [
            (it.account, it.limit) for it in books.breaches(at="1403/07/03", since="1403/07/03")
        ]

    assert breaches() == [("L", 500)]
    desk.do("amend_account", "1403/07/01", account="MM", market_maker_in=["GB"], **WHY)
    desk.do("amend_account", "1403/07/01", account="L", registered_capital=2 * 10**12, **WHY)
    assert breaches() == [("MM", 5_000)]

"""A finding about a settlement price holds for the prices as they now stand."""

import pytest

from tests.cases import uncancelled_findings
from tests.ledger.rules.shorthand import GB, SIL, flags, tape

YESTERDAY, TODAY = "1403/09/03", "1403/09/04"


@pytest.mark.parametrize(
    ("symbol", "difference", "expected"),
    [
        (GB, 4_999, set()),
        (GB, -4_999, set()),
        (GB, 5_000, {"price_mismatch"}),
        (GB, -5_000, {"price_mismatch"}),
        (SIL, 9, set()),
        (SIL, 10, {"price_mismatch"}),
    ],
)
def test_a_published_price_is_flagged_from_one_tick_off_the_tape(
    desk, symbol, difference, expected
):
    tape(desk, f"{TODAY} 11:00", symbol, (10, 20_000_000))
    close = desk.close(TODAY, **{symbol: 20_000_000 + difference})
    assert desk.books.price(symbol).settlement == 20_000_000 + difference
    assert flags(desk, close) - {"partial_prices"} == expected


def test_a_late_tape_is_allowed_the_same_difference(desk):
    desk.close(TODAY, **{GB: 20_004_999})
    tape(desk, f"{TODAY} 11:00", GB, (10, 20_000_000))
    assert desk.books.findings(code="price_mismatch") == []


def moves(desk):
    return [(it.figure, it.bound) for it in uncancelled_findings(desk.books, "price_move")]


def correct(desk, day, price):
    desk.do("correct_price", "1403/09/06 09:00", day=day, symbol=GB, price=price, reason="a typo")


def test_correcting_yesterdays_price_clears_todays_move(desk):
    desk.close(YESTERDAY, **{GB: 2_000_000})
    desk.close(TODAY, **{GB: 20_100_000})
    before = desk.books.sequence()
    correct(desk, YESTERDAY, 20_000_000)
    assert moves(desk) == []
    [then] = desk.books.findings(code="price_move", known_seq=before)
    assert (then.figure, then.bound, then.is_cancelled) == (20_100_000, 2_000_000, False)


def test_it_can_raise_one_and_a_second_correction_replaces_it(desk):
    desk.close(YESTERDAY, **{GB: 20_000_000})
    desk.close(TODAY, **{GB: 20_100_000})
    correct(desk, YESTERDAY, 18_000_000)
    assert moves(desk) == [(20_100_000, 18_000_000)]
    correct(desk, YESTERDAY, 17_000_000)
    assert moves(desk) == [(20_100_000, 17_000_000)]


def test_a_late_tape_that_changes_yesterdays_price_does_the_same(desk):
    tape(desk, f"{YESTERDAY} 11:00", GB, (1, 18_000_000))
    desk.close(YESTERDAY)
    desk.close(TODAY, **{GB: 20_100_000})
    assert moves(desk) == [(20_100_000, 18_000_000)]
    tape(desk, f"{YESTERDAY} 12:00", GB, (9, 20_000_000))
    assert moves(desk) == []


def test_so_does_a_price_added_to_a_close_in_between(desk):
    desk.close(YESTERDAY, **{GB: 20_000_000})
    desk.close(TODAY)
    desk.close("1403/09/05", **{GB: 21_600_000})
    assert moves(desk) == [(21_600_000, 20_000_000)]
    correct(desk, TODAY, 20_800_000)
    assert moves(desk) == []


def test_todays_mismatch_with_its_tape_outlives_a_correction_of_yesterday(desk):
    desk.close(YESTERDAY, **{GB: 2_000_000})
    tape(desk, f"{TODAY} 11:00", GB, (10, 20_000_000))
    desk.close(TODAY, **{GB: 20_100_000})
    correct(desk, YESTERDAY, 20_000_000)
    [mismatch] = uncancelled_findings(desk.books, "price_mismatch")
    assert (mismatch.figure, mismatch.bound, moves(desk)) == (20_100_000, 20_000_000, [])

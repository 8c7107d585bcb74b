import pytest

from ledger.events.market import PriceCorrected
from ledger.rules.flags import Flag
from ledger.rules.lapsed_flags import has_lapsed
from tests.ledger.rules.in_memory import (
    GB,
    close,
    instant,
    market,
)

CLOSED_AT, _ = JUMP = close("1403/11/14", **{GB: 25_000_000})
SEQUENCE = market(JUMP).last_close().sequence
MOVE = Flag("price_move", GB, 25_000_000, 20_000_000)


def correction(day, price, announced="1403/11/16"):
    fields = {"symbol": GB, "price": price, "previous": None, "reason": "typo"}
    return instant(f"{day} 19:30"), PriceCorrected(**fields, requested_at=instant(announced))


def test_a_flag_holds_while_nothing_changes():
    assert not has_lapsed(MOVE, CLOSED_AT, SEQUENCE, market(JUMP))


@pytest.mark.parametrize("day", ["1403/11/13", "1403/11/14"])
def test_a_price_move_lapses_once_either_price_is_corrected(day):
    assert has_lapsed(MOVE, CLOSED_AT, SEQUENCE, market(JUMP, correction(day, 24_000_000)))


def test_a_correction_that_is_overridden_changes_nothing():
    flagged = correction("1403/11/14", 25_000_000, announced="1403/11/17")
    known = market(JUMP, flagged, correction("1403/11/14", 20_000_000))
    assert not has_lapsed(MOVE, CLOSED_AT, SEQUENCE + 1, known)


def test_skipped_days_lapse_once_all_are_closed():
    at, _ = later = close("1403/11/16")
    flag = Flag("days_passed", "", 2, instant("1403/11/14 00:00"))
    assert not has_lapsed(flag, at, SEQUENCE, market(later, JUMP))
    assert has_lapsed(flag, at, SEQUENCE, market(later, JUMP, close("1403/11/15")))

"""A skipped last day's price is settled at the day's close, even if the price came first."""

import pytest

from tests.ledger.remedies.shorthand import MON, PRICE, SAT, SUN, TUE, cancel
from tests.ledger.rules.shorthand import carry, gain
from tests.model.mistakes.answers import assert_sound

ENDING, WHY = "GB04AZ03", {"reason": "as told"}
EVENING = f"{SUN} 22:00"


def final_price(desk, rise, at=f"{TUE} 09:00"):
    return desk.do("correct_price", at, day=SUN, symbol=ENDING, price=PRICE + rise, **WHY)


def gains(desk, **known):
    """After Sunday's closing time, and at its end."""
    return gain(desk, at=EVENING, **known), gain(desk, at=SUN, **known)


@pytest.fixture
def listing(desk):
    listed = desk.list(ENDING, SAT, SUN)
    carry(desk, f"{SUN} 11:00", ENDING, 2, PRICE)
    desk.close(MON)
    yield listed
    assert_sound(desk.books)


pytestmark = pytest.mark.usefixtures("listing")


@pytest.mark.parametrize("prices", [{ENDING: PRICE + 100_000}, {}])
def test_it_moves_to_the_close_and_back(desk, prices):
    correction = final_price(desk, 100_000)
    before = desk.books.sequence()
    close = desk.close(SUN, **prices)
    assert gains(desk) == (200_000, 200_000)
    assert gains(desk, known_seq=before) == (0, 200_000)
    cancel(desk, close)
    assert gains(desk) == (0, 200_000)
    cancel(desk, correction)
    assert gains(desk) == (0, 0)


def test_a_fill_after_the_close_is_left_to_the_delivery(desk):
    carry(desk, f"{SUN} 21:00", ENDING, 1, PRICE)
    final_price(desk, 100_000)
    desk.close(SUN)
    assert gains(desk) == (200_000, 200_000)


def test_moved_corrections_keep_their_rank_and_can_be_cancelled(desk):
    later = final_price(desk, 300_000, f"{TUE} 10:00")
    final_price(desk, 100_000)
    desk.close(SUN)
    assert gains(desk) == (600_000, 600_000)
    cancel(desk, later)
    assert gains(desk) == (200_000, 200_000)


def test_a_moved_correction_still_rests_on_its_listing(desk, listing):
    correction = final_price(desk, 100_000)
    desk.close(SUN)
    assert correction in desk.refusal("cancel", f"{TUE} 11:00", target=listing, **WHY)


def test_it_moves_only_when_a_delivery_no_longer_rests_on_it(desk):
    final_price(desk, 100_000)
    delivery = desk.do("settle_delivery", f"{TUE} 10:00", symbol=ENDING, spot=PRICE)
    desk.close(SUN)
    assert gains(desk) == (0, 200_000)
    cancel(desk, delivery)
    assert gains(desk) == (200_000, 200_000)

"""Every release must pass these on `1-recorded-order/`, which is never to be made again.

The release that wrote it let the last recorded fact win. A bought 10 GB at 40,000,000 for a fee of
240,000. The close was corrected to 40,200,000 on 07/03, and then came a correction of 07/02 to
40,100,000. B made the same trade under terms of 07/02 with a fee of 400,000, which were recorded
after terms of 07/03 with a fee of 160,000.
"""

import pytest

from commands import Ledger
from tests.commands.audit.support import FIXTURE
from tests.model.mistakes.answers import assert_sound
from tests.model.mistakes.cancelling import cancellation

SYMBOL = "GB30AB03"


@pytest.fixture
def restored(sqlite_db):
    with Ledger(sqlite_db) as books:
        books.restore(FIXTURE.with_name("1-recorded-order") / "log.jsonl")
        yield books
        assert_sound(books)


def figures(books):
    return books.price(SYMBOL).settlement, books.account("A").cash, books.account("B").cash


def test_its_prices_and_terms_still_agree_with_the_money_that_was_settled(restored):
    assert figures(restored) == (40_100_000, 760_000, -400_000)
    assert restored.terms("GB").terms.trade_fee.broker.of_value * 10_000 == 8


def test_cancelling_the_outdated_facts_corrects_it(restored):
    restored.apply(map(cancellation, ["first", "terms-first"]))
    assert figures(restored) == (40_200_000, 1_760_000, -160_000)


@pytest.mark.parametrize(("day", "price"), [("02", 40_100_000), ("04", 40_300_000)])
def test_a_new_correction_wins_only_if_it_is_later_than_the_old_ones(restored, day, price):
    fields = {"day": "1403/07/01", "symbol": SYMBOL, "price": 40_300_000, "reason": "erratum"}
    restored.apply([{"type": "correct_price", "id": "new", "at": f"1403/07/{day} 12:00", **fields}])
    assert figures(restored)[:2] == (price, 10 * (price - 40_000_000) - 240_000)

"""Each file in `cases/` must give what the facts that stand give in time order."""

import json
from pathlib import Path

import pytest

from tests.model.mistakes.answers import assert_sound


@pytest.fixture
def case(books):
    def apply(name):
        lines = (Path(__file__).parent / "cases" / f"{name}.jsonl").read_text().splitlines()
        books.apply(map(json.loads, lines))
        assert_sound(books)
        return books

    return apply


@pytest.fixture
def db(sqlite_db):
    return sqlite_db


def test_of_terms_from_one_day_the_later_set_the_fee(case):
    assert case("terms-same-start").account("A").cash == -160_000  # 0.0004 of 400,000,000


def test_of_lags_from_one_day_the_later_holds(case):
    account = case("lag-same-start").account("A", at="1403/07/03 12:00")
    assert account.required_margin == 40_000_000  # the second close's figure is not yet in force


def test_of_two_corrections_the_later_is_the_price(case):
    assert case("two-corrections").account("A").cash == 10 * 200_000 - 240_000


def test_a_relisting_does_not_keep_a_cancelled_edition(case):
    account = case("cancelled-edition").account("A")
    assert (account.cash, account.certificates) == (99_200_000, {"GB": 100})


def test_a_discount_does_not_keep_the_time_of_a_cancelled_one(case):
    assert case("date-after-cancelled-discount").account("A").cash == -160_000


def test_an_amendment_does_not_keep_the_time_of_a_cancelled_one(case):
    books, noon = case("date-after-cancelled-kind"), "1403/07/02 12:00"
    assert books.breaches(since=noon, at=noon) == []


def test_a_late_tape_pays_nothing_without_a_close(case):
    assert case("late-tape-skipped-last-day").account("A").cash == -240_000

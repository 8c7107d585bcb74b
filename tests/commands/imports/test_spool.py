"""Rows come back in time order, however many pages and runs they fill."""

import random
from contextlib import closing

import pytest

from commands.imports.movements import spool


@pytest.fixture(autouse=True)
def _small_pages(monkeypatch):
    monkeypatch.setattr(spool, "_ROWS_PER_PAGE", 3)
    monkeypatch.setattr(spool, "_PAGES_SORTED_AT_ONCE", 2)


def rows_in_order(places):
    with closing(spool.Spool()) as kept:
        for row, (at, precedence) in enumerate(places):
            kept.add(at, precedence, row, None)
        first, again = ([row for _, _, row, _ in kept.in_order()] for _ in range(2))
    assert first == again
    return first


@pytest.mark.parametrize("arrange", [list, sorted])
def test_rows_of_one_instant_keep_the_order_of_the_file(arrange):
    rng = random.Random(1)
    places = arrange((rng.randrange(9), rng.randrange(2)) for _ in range(50))
    assert rows_in_order(places) == sorted(range(50), key=places.__getitem__)


def test_a_file_that_runs_newest_first_is_read_from_its_end():
    assert rows_in_order([(9 - row // 4, 0) for row in range(20)]) == list(range(19, -1, -1))


def test_precedence_decides_in_a_file_that_is_otherwise_in_order():
    assert rows_in_order([(1, 0), (2, 1), (2, 0), (3, 0)]) == [0, 2, 1, 3]

"""A question about one day takes the database no more steps in an old ledger than in a young one.

Steps are SQLite's own count of its work, so nothing here is timed.
"""

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from sqlalchemy import event

from commands.internal_queries.console import ConsoleLedger, Page
from projections.as_of.market_cache import MarketCache
from tests.benchmarks.aged import ACCOUNT, queries
from tests.benchmarks.aged_ledger import LARGE_HOLDER, build, invented_days
from tests.support import connection_of

DAYS = invented_days()[:400]
LAST_DAY = DAYS[-1]
SYMBOL = max(LAST_DAY.prices)
KEY = Ed25519PrivateKey.from_private_bytes(bytes(32))

ASKED = queries(LAST_DAY)
QUESTIONS = {
    name: ASKED[name]
    for name in (
        "account",
        "breaches",
        "limits --account, over a cap",
        "margin",
        "margin_calls --unmet",
    )
} | {
    "calls of ten days": lambda books: books.margin_calls(since=DAYS[-10].date, at=LAST_DAY.date),
    "an account's findings": lambda books: books.findings(LARGE_HOLDER, since=DAYS[-10].date),
    "near a cap": lambda books: books.near_a_cap(50, at=DAYS[-12].date),
    "pressing calls": lambda books: books.pressing_calls(Page(0, 50), at=LAST_DAY.date),
    "delivery board": lambda books: books.delivery_board(
        SYMBOL, None, Page(0, 50), at=LAST_DAY.date
    ),
    "chart": lambda books: books.margin_trend(ACCOUNT, 10, at=LAST_DAY.date),
}


@pytest.fixture(scope="module")
def young_and_old(tmp_path_factory):
    folder = tmp_path_factory.mktemp("aged")
    build(folder / "young", DAYS[-50:], accounts=12)
    build(folder / "old", DAYS, accounts=12)
    with ConsoleLedger(folder / "young") as young, ConsoleLedger(folder / "old") as old:
        yield young, old


def steps(books, question):
    counted = []

    def count_steps(connection, *_):
        connection.set_progress_handler(lambda: counted.append(1), 1)

    engine = connection_of(books).database.backend.engine
    question(books)  # the first also reads the schema
    connection_of(books)._market_cache = MarketCache()  # count the reading of the market too
    event.listen(engine, "checkout", count_steps)
    question(books)
    event.remove(engine, "checkout", count_steps)
    return len(counted)


@pytest.mark.parametrize("name", QUESTIONS)
def test_eight_times_the_age_takes_less_than_twice_the_steps(young_and_old, name):
    young, old = (steps(books, QUESTIONS[name]) for books in young_and_old)
    assert 0 < old < 2 * young


def test_nor_does_a_proof_take_more(young_and_old):
    def steps_to_prove(books):
        signed = books.checkpoint(KEY)
        return steps(books, lambda it: it.prove(100, signed))

    young, old = map(steps_to_prove, young_and_old)
    assert 0 < old < 2 * young

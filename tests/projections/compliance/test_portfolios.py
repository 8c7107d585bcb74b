"""`today` values only a few accounts in full, and still misses none that is short."""

import random
from collections import Counter

import pytest

from commands import Ledger
from projections.as_of.portfolios import Portfolios
from tests.benchmarks import workload
from tests.support import connection_of

DAYS = workload.trading_days(2)
ACCOUNTS = 60


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    """Thinly funded accounts with longs, shorts and spreads. The first day has no prices."""
    rng = random.Random(1)
    set_up = [
        it | {"amount": rng.randrange(1, 25_000_000)} if it["type"] == "deposit" else it
        for it in workload.set_up(ACCOUNTS, DAYS)
    ]
    first, second = (
        list(workload.fills_of_day(rng, day, 120, lambda _: rng.randrange(ACCOUNTS)))
        for day in DAYS
    )
    fall = {"type": "mark_price", "id": "fall", "symbol": "GB29ES03", "price": 19_000_000}
    later = [*second, fall | {"at": f"{DAYS[1]} 14:00"}]
    with Ledger(tmp_path_factory.mktemp("portfolios") / "ledger.db") as ledger:
        ledger.apply([*set_up, *first, workload.close(rng, DAYS[0]), *later])
        yield ledger


@pytest.mark.parametrize("at", [f"{DAYS[0]} 14:00", DAYS[0], f"{DAYS[1]} 12:00", DAYS[1]])
def test_no_short_account_and_no_holder_is_missed(books, at):
    def summary(view):
        portfolios = Portfolios(view)
        return portfolios.possibly_short(), portfolios.holders_by_symbol()

    possibly_short, holders = connection_of(books).read(summary, {"at": at})
    states = books.accounts(at=at)
    short = {it.account for it in states if it.equity < it.required_margin}
    assert short
    assert short <= set(possibly_short)
    assert len(possibly_short) < ACCOUNTS
    assert holders == Counter(symbol for it in states for symbol in it.positions)

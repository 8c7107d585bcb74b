"""A ledger that stays open keeps the market's facts, and still answers as a new process would."""

import random
import sqlite3
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial

import pytest
from freezegun import freeze_time

from commands import BatchError, Ledger
from ledger.rules.settlement import DayTape
from tests.benchmarks import workload
from tests.benchmarks.round_trips import round_trips
from tests.commands.audit.support import record, sql
from tests.safety.cluster import Server, url_of
from tests.support import connection_of

DAYS = workload.trading_days(12)
SYMBOL, PRICE, MARGIN = "GB29ES03", 19_700_000, 2_000_000
NOON = f"{DAYS[1]} 12:00"
HOLDER = workload.account_code(0)


def command(kind, name, at=f"{DAYS[1]} 11:00", /, **fields):
    return {"type": kind, "id": name, "at": at, **fields}


def margin(initial):
    since = {"from": f"{DAYS[1]} 11:00"}
    return command("set_margin", f"margin-{initial}", product="GB", initial=initial, **since)


def mark(price):
    return command("mark_price", f"mark-{price}", symbol=SYMBOL, price=price)


def close(day, price):
    prices = workload.PRICES | {SYMBOL: price}
    return command("close_day", f"close-{day}", f"{day} 19:30", prices=prices)


order = {"account": HOLDER, "symbol": SYMBOL, "side": "buy", "quantity": 1, "price": PRICE}
ONE_CONTRACT = [
    *workload.set_up(1, DAYS),
    command("trade", "bought", f"{DAYS[0]} 11:00", **order),
    close(DAYS[0], PRICE),
]


def seen(books, at=NOON, **known):
    """The holder's required margin and the symbol's mark, asked until both have been kept."""
    [answer] = {
        (
            books.account(HOLDER, at=at, **known).required_margin,
            books.positions(HOLDER, at=at, **known)[0].price,
        )
        for _ in range(5)
    }
    return answer


@pytest.fixture
def reader(db):
    record(db, *ONE_CONTRACT)
    with Ledger(db) as books:
        assert seen(books) == (MARGIN, PRICE)
        yield books


def test_another_writers_commit_is_seen_at_once(reader, db):
    record(db, margin(3_000_000))
    assert seen(reader) == (3_000_000, PRICE)
    record(db, mark(19_800_000))
    assert seen(reader) == (3_000_000, 19_800_000)
    record(db, workload.cancel(DAYS[1], "mark-19800000"))
    assert seen(reader) == (3_000_000, PRICE)
    record(db, workload.cancel(DAYS[1], "margin-3000000"))
    assert seen(reader) == (MARGIN, PRICE)


def test_a_dry_run_or_a_refused_batch_leaves_nothing_behind(reader):
    changes = [margin(3_000_000), mark(19_800_000)]
    reader.apply(changes, dry_run=True)
    assert seen(reader) == (MARGIN, PRICE)
    with pytest.raises(BatchError):
        reader.apply([*changes, command("deposit", "lost", account="NOBODY", amount=1)])
    assert seen(reader) == (MARGIN, PRICE)


def test_what_was_known_earlier_is_neither_taken_from_the_cache_nor_left_in_it(db):
    with freeze_time("2024-01-01"):
        before = record(db, *ONE_CONTRACT)
    record(db, margin(3_000_000), mark(19_800_000))
    with Ledger(db) as books:
        for known in ({"known_seq": before}, {"known_at": "2024-01-02"}):
            assert seen(books) == (3_000_000, 19_800_000)
            assert seen(books, **known) == (MARGIN, PRICE)
        assert seen(books) == (3_000_000, 19_800_000)


def test_a_rebuild_by_another_process_corrects_what_was_kept(db):
    record(db, *ONE_CONTRACT)
    sql(db, "UPDATE facts SET value = '[7,0]' WHERE series = 'published_margin'")
    with Ledger(db) as books, Ledger(db) as other:
        assert seen(books) == (7, PRICE)
        other.rebuild()
        assert seen(books) == (MARGIN, PRICE)


def test_a_restored_log_is_seen_whether_it_is_shorter_or_as_long(sqlite_db):
    record(sqlite_db, *ONE_CONTRACT)
    with (
        Ledger(sqlite_db) as books,
        closing(sqlite3.connect(sqlite_db)) as live,
        closing(sqlite3.connect(":memory:")) as backup,
    ):
        live.backup(backup)
        last = record(sqlite_db, margin(3_000_000), mark(19_800_000))
        assert seen(books) == (3_000_000, 19_800_000)
        backup.backup(live)
        assert record(sqlite_db, margin(4_000_000), mark(19_900_000)) == last
        assert seen(books) == (4_000_000, 19_900_000)
        backup.backup(live)
        assert seen(books) == (MARGIN, PRICE)


def test_a_failover_to_a_log_that_differs_at_the_same_position(postgres_server):
    with Server(postgres_server) as primary:
        record(url_of(primary), *ONE_CONTRACT)
        with (
            Server(postgres_server, follows=primary) as standby,
            Ledger(url_of(primary, standby)) as books,
        ):
            standby.promote()
            last = record(url_of(primary), margin(3_000_000))
            assert record(url_of(standby), margin(4_000_000)) == last
            assert seen(books) == (3_000_000, PRICE)
            primary.kill()
            assert seen(books) == (4_000_000, PRICE)


def test_threads_that_ask_about_days_in_any_order_get_each_days_price(sqlite_db):
    prices = {day: PRICE + 5_000 * number for number, day in enumerate(DAYS)}
    record(sqlite_db, *ONE_CONTRACT, *(close(day, prices[day]) for day in DAYS[1:]))
    days = random.Random(1).choices(DAYS, k=100)
    with Ledger(sqlite_db) as books, ThreadPoolExecutor(4) as threads:
        found = threads.map(lambda day: books.positions(HOLDER, at=day)[0].price, days)
        assert list(found) == [prices[day] for day in days]


def test_a_fill_does_not_empty_the_cache(sqlite_db):
    record(sqlite_db, *ONE_CONTRACT)
    with Ledger(sqlite_db) as books:
        seen(books)
        record(sqlite_db, command("trade", "again", **order))
        assert connection_of(books).read(lambda it: len(it.facts.loaded.segments), {}) > 0


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="psycopg traces only on Linux")
def test_one_account_takes_four_round_trips_to_postgres(new_postgres):
    """Only the first query reads the market. Neither a fill nor a new name adds a round trip."""
    url = new_postgres()
    record(url, *ONE_CONTRACT, close(DAYS[1], PRICE))
    with Ledger(f"{url}&prepare_threshold=None") as books:  # Preparing takes one, once.
        books.account(HOLDER, at=NOON)
        renamed = command("amend_account", "renamed", account=HOLDER, name="New", reason="asked")
        record(url, renamed, command("trade", "again", f"{DAYS[2]} 11:00", **order))
        for at in (NOON, f"{DAYS[1]} 10:45", f"{DAYS[1]} 14:00"):
            assert 0 < round_trips(books, partial(books.account, HOLDER, at=at)) <= 4


def test_an_interrupted_query_leaves_no_half_updated_tape_behind(sqlite_db):
    trades = [
        command("market_trade", f"tape-{n}", symbol=SYMBOL, quantity=10, price=PRICE + 5_000 * n)
        for n in range(3)
    ]
    record(sqlite_db, *ONE_CONTRACT, *trades)

    def interrupt_between_the_running_sums(frame, _event, _argument):
        if frame.f_code is DayTape.computed.__code__:
            tape = frame.f_locals["self"]
            if len(tape._volumes) > len(tape._values):
                raise KeyboardInterrupt

    with Ledger(sqlite_db) as books:
        sys.setprofile(interrupt_between_the_running_sums)
        try:
            with pytest.raises(KeyboardInterrupt):
                seen(books)
        finally:
            sys.setprofile(None)
        assert seen(books) == (MARGIN, PRICE + 10_000)  # The last 30% is all in the last trade.

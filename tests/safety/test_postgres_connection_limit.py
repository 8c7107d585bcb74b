"""A ledger opens a bounded number of connections, and the bound causes no deadlock."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier, Event

import pytest

from commands import Ledger, StorageError
from tests.commands.audit.support import sql
from tests.safety.cluster import eventually
from tests.safety.retry import BATCH, CASH, settled
from tests.support import connection_of


@pytest.fixture
def url(new_postgres):
    settled(url := new_postgres()).close()
    return url


def connections_of(url, application):
    query = "SELECT count(*) FROM pg_stat_activity WHERE application_name = ?"
    return sql(url, query, application)[0][0]


def test_readers_past_the_bound_wait_for_a_connection(url, caplog):
    def read():
        with connection_of(books).database.reading():
            inside.append(True)
            finish.wait()

    inside, finish = [], Event()
    with Ledger(f"{url}&application_name=busy") as books, ThreadPoolExecutor(20) as threads:
        readers = [threads.submit(read) for _ in range(20)]
        try:
            eventually(lambda: len(inside) + caplog.text.count("for a free connection") >= 20)
            assert connections_of(url, "busy") == 8
            assert books.apply(BATCH[:1]).applied == 1
        finally:
            finish.set()
        assert [each.exception() for each in readers] == [None] * 20


def test_waiting_writers_share_one_connection_and_hold_up_no_reader(url, caplog):
    with (
        Ledger(url) as holder,
        Ledger(f"{url}&pool_size=1&application_name=queue") as books,
        ThreadPoolExecutor(4) as threads,
    ):
        with connection_of(holder).database.writing():
            writers = [threads.submit(books.rebuild) for _ in range(4)]
            eventually(lambda: caplog.text.count("another writer holds") >= 4)
            assert books.account("LONG").cash == CASH
            assert connections_of(url, "queue") <= 2
        assert [each.exception() for each in writers] == [None] * 4


def test_threads_that_hold_every_connection_can_each_make_another_query(url):
    def nested(_):
        with connection_of(books).database.reading():
            all_inside.wait()
            return books.account("LONG").cash

    all_inside = Barrier(2, timeout=30)
    with Ledger(f"{url}&pool_size=2") as books, ThreadPoolExecutor(2) as threads:
        assert list(threads.map(nested, range(2))) == [CASH, CASH]


def test_a_wait_for_a_connection_ends_with_its_cause(url, monkeypatch):
    monkeypatch.setattr("ledger.store.postgres.connection_limit.LOCK_WAIT_SECONDS", 0)
    with Ledger(f"{url}&pool_size=1") as books, ThreadPoolExecutor(1) as thread:
        with (
            connection_of(books).database.reading(),
            pytest.raises(StorageError, match="pool_size"),
        ):
            thread.submit(books.sequence).result()
        assert thread.submit(books.account, "LONG").result().cash == CASH

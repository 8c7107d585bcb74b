"""Losing the primary, with a synchronous standby and with one that is behind."""

import json
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from threading import Event

import httpx
import pytest

from commands import BatchError, ConflictError, InputError, Ledger, StorageError
from commands.internal_queries.base import InternalLedger
from projections.audit.feed import events_after
from tests.commands.web.test_serve import PROGRAM, two_workers
from tests.safety.cluster import Server, eventually, url_of
from tests.safety.retry import BATCH, CASH, settled
from tests.support import ROOT, connection_of


@pytest.fixture
def primary(postgres_server):
    with Server(postgres_server) as server:
        settled(url_of(server)).close()
        yield server


@pytest.fixture
def standby(postgres_server, primary):
    with Server(postgres_server, follows=primary) as server:
        yield server


@pytest.fixture
def synchronous(primary, standby):
    primary.configure("synchronous_standby_names", "*")
    eventually(lambda: primary.sql("SELECT sync_state FROM pg_stat_replication") == [("sync",)])


@pytest.fixture
def books(primary, standby):
    with Ledger(url_of(primary, standby)) as ledger:
        yield ledger


@pytest.fixture
def background(primary):
    with ThreadPoolExecutor(8) as threads:
        yield threads
        primary.stop(signal.SIGQUIT)  # or a failed test would wait for a commit for ever


def cash(kind, name, amount=1):
    return BATCH[0] | {"type": kind, "id": name, "amount": amount}


def opening(number):
    who = {"account": f"N{number}", "name": "Synthetic", "kind": "individual"}
    return {"type": "open_account", "id": f"open{number}", "at": BATCH[0]["at"], **who}


def feed(books, after, after_hash=None):
    return connection_of(books).read(
        lambda it: events_after(it, after, 100_000, after_hash=after_hash), {}
    )


def fail_over(primary, stopped_standby):
    primary.kill()
    stopped_standby.start()
    stopped_standby.promote()


class Depositor:
    """Sends batches of three deposits, each until it is acknowledged."""

    def __init__(self, name, send):
        self._name, self._send = name, send
        self.acknowledged, self.failures = [], 0

    def run(self, done):
        for number in count():
            ids = [f"{self._name}-{number}-{part}" for part in range(3)]
            eventually(lambda ids=ids: self._is_taken([cash("deposit", each) for each in ids]))
            self.acknowledged += ids
            if done.is_set():
                return

    def _is_taken(self, batch):
        try:
            self._send(batch)
        except StorageError:
            self.failures += 1
            return False
        return True


@pytest.mark.parametrize("options", ["", "?target_session_attrs=read-write"])
def test_busy_writers_and_a_server_go_on_through_a_failover(primary, standby, synchronous, options):
    def post(batch):
        answer = client.post("/commands", json=batch)
        if answer.status_code == 503:
            raise StorageError
        assert answer.status_code == 200, answer.text

    def each_does_more(measure, more):
        goals = [measure(writer) + more for writer in writers]
        eventually(lambda: all(measure(w) >= goal for w, goal in zip(writers, goals, strict=True)))

    url, done = url_of(primary, standby, options=options), Event()
    with (
        Ledger(url) as shared,
        InternalLedger(url) as own,
        two_workers(url) as api,
        httpx.Client(base_url=api, timeout=60, trust_env=False) as client,
        ThreadPoolExecutor(5) as threads,
    ):
        client.headers["Authorization"] = f"Bearer {own.create_token('desk', 'operator')}"
        before = own.sequence()
        senders = (shared.apply, shared.apply, own.apply, post, post)
        writers = [Depositor(f"w{number}", send) for number, send in enumerate(senders)]
        running = [threads.submit(writer.run, done) for writer in writers]
        try:
            each_does_more(lambda writer: len(writer.acknowledged), 15)
            primary.kill()
            each_does_more(lambda writer: writer.failures, 2)  # the standby is still read-only
            standby.promote()
            each_does_more(lambda writer: len(writer.acknowledged), 15)
        finally:
            done.set()
            for each in running:
                each.result()
        acknowledged = sorted(name for writer in writers for name in writer.acknowledged)
        assert sorted(event.command_id for event in feed(shared, before)) == acknowledged
        assert client.get("/accounts/LONG").json()["cash"] == CASH + len(acknowledged)
        assert own.verify().events == before + len(acknowledged)


@pytest.mark.parametrize("ending", ["pg_cancel_backend", "pg_terminate_backend"])
def test_neither_a_cut_wait_nor_its_retry_is_acknowledged_without_the_standby(
    primary, standby, synchronous, books, background, ending
):
    primary.configure("client_min_messages", "error")
    primary.configure("synchronous_commit", "local")
    standby.stop()
    for _ in ("the commit", "its duplicate"):
        attempt = background.submit(books.apply, BATCH[:1])
        eventually(lambda attempt=attempt: attempt.done() or primary.waiting_for_standby())
        primary.sql(f"SELECT {ending}(pid) FROM pg_stat_activity WHERE wait_event = 'SyncRep'")
        assert getattr(attempt.exception(), "code", None) == "store.commit_unconfirmed"
        assert books.account("LONG").cash == CASH + 1
    fail_over(primary, standby)
    assert books.apply(BATCH[:1]).applied == 1
    assert books.account("LONG").cash == CASH + 1
    books.verify()


def test_a_duplicate_of_an_interrupted_commit_is_answered_once_the_standby_has_it(
    primary, standby, synchronous, books, background, tmp_path, caplog
):
    standby.stop()
    (file := tmp_path / "batch.jsonl").write_text(json.dumps(BATCH[0]))
    command = [sys.executable, "-c", PROGRAM, "apply", file, "--db", url_of(primary, standby)]
    with subprocess.Popen(command, cwd=ROOT, preexec_fn=heed_ctrl_c) as writer:  # noqa: PLW1509
        eventually(primary.waiting_for_standby)
        writer.send_signal(signal.SIGINT)
    assert writer.returncode != 0
    retry = background.submit(books.apply, BATCH[:1])
    eventually(lambda: retry.done() or "synchronous standby" in caplog.text)
    assert not retry.done()
    standby.start()
    assert retry.result().duplicates == 1
    primary.kill()
    standby.promote()
    assert books.account("LONG").cash == CASH + 1


def heed_ctrl_c():
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a background job inherits deafness to it


def test_a_commit_cut_off_by_the_primarys_death_is_said_to_be_in_doubt(
    primary, standby, synchronous, books, background
):
    standby.stop()
    attempt = background.submit(books.apply, BATCH[:1])
    eventually(primary.waiting_for_standby)
    fail_over(primary, standby)
    with pytest.raises(StorageError, match="may or may not be kept"):
        attempt.result()
    assert books.apply(BATCH[:1]).applied == 1


def test_the_primary_is_found_wherever_it_is_listed_and_a_standby_only_stands_in(primary, standby):
    with Ledger(url_of(standby, primary)) as books:
        standby.sql("SELECT pg_wal_replay_pause()")
        assert books.apply(BATCH[:1]).applied == 1
        primary.stop()
        assert books.account("LONG").cash == CASH
        with pytest.raises(StorageError, match="Write to the primary"):
            books.apply([cash("withdraw", "judged on old figures", 100 * CASH)])
        assert books.account("LONG").cash == CASH
        primary.start()
        assert books.account("LONG").cash == CASH + 1
        assert books.apply(BATCH[:2]).applied == 1


@pytest.mark.parametrize("recorded_since", [0, 1, 2, 5], ids=["none", "shorter", "same", "longer"])
def test_a_writer_and_a_follower_notice_what_a_lagging_standby_lost(
    primary, standby, books, recorded_since
):
    [kept] = feed(books, books.sequence() - 1)
    standby.stop()
    books.apply([cash("deposit", f"lost{number}", 100 * CASH) for number in range(2)])
    lost = feed(books, kept.sequence, kept.hash)[-1]
    fail_over(primary, standby)
    with Ledger(url_of(standby)) as other:  # on other accounts, so that no event names LONG
        other.apply(map(opening, range(recorded_since)))
    with pytest.raises(BatchError) as refused:
        books.apply([cash("withdraw", "of the lost cash", 100 * CASH)])
    assert [error.code for _, error in refused.value.problems] == ["account.not_enough_free"]
    with pytest.raises(ConflictError, match="a failover or a restore"):
        feed(books, lost.sequence, lost.hash)
    assert len(feed(books, kept.sequence, kept.hash)) == recorded_since
    assert books.apply([cash("deposit", "lost0", 7)]).applied == 1
    assert books.account("LONG").cash == CASH + 7
    assert books.verify().events == kept.sequence + recorded_since + 1


def test_a_follower_starts_from_the_zero_hash_and_a_malformed_one_is_no_conflict(sqlite_db):
    with settled(sqlite_db) as books:
        first, *rest = feed(books, 0, "0" * 64)
        assert feed(books, 1, first.hash.upper()) == rest
        with pytest.raises(InputError, match="64 hexadecimal digits"):
            feed(books, 1, first.hash[:-1])
        with pytest.raises(ConflictError):
            feed(books, 10**30, first.hash)


@pytest.mark.skipif(sys.platform != "linux", reason="these are Linux's socket options")
def test_a_silent_server_is_given_up_on_unless_the_address_says_otherwise(primary):
    with (
        Ledger(url_of(primary, options="?keepalives_idle=99")) as books,
        connection_of(books).database.backend.connect() as connection,
        socket.fromfd(connection.fileno(), socket.AF_INET, socket.SOCK_STREAM) as line,
    ):
        assert line.getsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT) == 30_000
        assert line.getsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPIDLE) == 99

"""Which of a primary and its standby answers, and how users learn that it was the standby."""

import time
from contextlib import ExitStack, contextmanager, suppress
from itertools import count

import psycopg
import pytest
from fastapi.testclient import TestClient

from commands import Ledger, StorageError
from commands.web.app import create_app
from commands.web.console.sessions import SESSION_COOKIE
from tests.safety.cluster import Server, eventually, pooler, url_of
from tests.safety.retry import BATCH, CASH, settled

_numbers = count()


@pytest.fixture(scope="module")
def primary(postgres_server):
    with Server(postgres_server) as server:
        settled(url_of(server)).close()
        server.sql("CREATE ROLE clerk LOGIN IN ROLE pg_read_all_data CONNECTION LIMIT 1")
        yield server


@pytest.fixture(scope="module")
def standby(postgres_server, primary):
    with Server(postgres_server, follows=primary) as server:
        yield server


def deposit(books):
    assert books.apply([BATCH[next(_numbers)]]).applied == 1


def as_clerk(url):
    return url.replace("postgres@", "clerk@")


@contextmanager
def stopped(server):
    server.stop()
    try:
        yield
    finally:
        server.start()


@contextmanager
def replay_paused(standby):
    standby.sql("SELECT pg_wal_replay_pause()")
    try:
        eventually(lambda: standby.sql("SELECT pg_get_wal_replay_pause_state()") == [("paused",)])
        yield
    finally:
        standby.sql("SELECT pg_wal_replay_resume()")


def test_a_full_primary_is_not_taken_for_absent(primary, standby):
    with ExitStack() as held, Ledger(url_of(primary, standby)) as books:
        with suppress(psycopg.OperationalError):
            while True:
                held.enter_context(psycopg.connect(url_of(primary)))
        with pytest.raises(StorageError, match="too many clients") as refused:
            books.account("LONG")
        assert refused.value.code == "store.primary_unavailable"
    eventually(primary.answers)


def test_a_primary_that_limits_the_user_is_not_taken_for_absent(primary, standby):
    with (
        psycopg.connect(as_clerk(url_of(primary))),
        Ledger(as_clerk(url_of(standby, primary))) as books,
        pytest.raises(StorageError, match="too many connections for role"),
    ):
        books.account("LONG")


def test_a_primary_whose_pooler_is_full_is_not_taken_for_absent(primary, standby):
    eventually(lambda: standby.sql("SELECT 1 FROM pg_stat_wal_receiver"))
    with (
        pooler(primary, default_pool_size=1) as bouncer,
        psycopg.connect(url_of(bouncer)) as holder,
        Ledger(url_of(bouncer, standby, options="?connect_timeout=2")) as books,
    ):
        holder.execute("SELECT 1")
        with pytest.raises(StorageError, match="may still have a primary"):
            books.account("LONG")


@pytest.mark.parametrize("source", ["PGHOST", "service", "PGSERVICE"])
def test_hosts_from_outside_the_address_get_a_choice_of_primary(
    primary, standby, source, monkeypatch, tmp_path
):
    hosts, ports = "127.0.0.1,127.0.0.1", f"{standby.port},{primary.port}"
    (tmp_path / "services").write_text(f"[books]\nhost={hosts}\nport={ports}\n")
    monkeypatch.setenv("PGSERVICEFILE", str(tmp_path / "services"))
    if source == "PGHOST":
        monkeypatch.setenv("PGHOST", hosts)
        monkeypatch.setenv("PGPORT", ports)
    elif source == "PGSERVICE":
        monkeypatch.setenv("PGSERVICE", "books")
    address = "dbname=postgres user=postgres" + (" service=books" if source == "service" else "")
    with Ledger(address) as books:
        deposit(books)


@pytest.mark.parametrize("target", ["standby", "prefer-standby", "read-only", "any"])
def test_an_address_may_ask_for_the_standby(primary, standby, target):
    servers = (standby, primary) if target == "any" else (primary, standby)
    with Ledger(url_of(*servers, options=f"?target_session_attrs={target}")) as books:
        assert books.account("LONG").cash >= CASH
        with pytest.raises(StorageError, match="Write to the primary"):
            deposit(books)


def test_when_every_host_fails_each_cause_is_shown(primary, closed_port):
    hosts = f"127.0.0.1:{primary.port},127.0.0.1:{closed_port}"
    with (
        Ledger(f"postgresql://postgres@{hosts}/misspelt") as books,
        pytest.raises(StorageError, match=r'"misspelt" does not exist.*refused'),
    ):
        books.account("LONG")


def test_a_standby_that_answers_says_so_and_admits_no_token_while_behind(primary, standby, caplog):
    def status_for(token):
        headers = {"Authorization": f"Bearer {token}"}
        return client.get("/api/v1/accounts/LONG", headers=headers).status_code

    url = url_of(primary, standby)
    with Ledger(url) as books, TestClient(create_app(url)) as client, ExitStack() as outage:
        kept, revoked = (books.create_token(name, "auditor") for name in ("kept", "revoked"))
        standby.catch_up_with(primary)
        assert status_for(revoked) == 200
        assert client.get("/api/v1/health").json() == {"status": "ok"}
        assert "standby" not in caplog.text
        with replay_paused(standby):
            books.revoke_token("revoked")
            standby.catch_up_with(primary, "receive")
            outage.enter_context(stopped(primary))
            assert status_for(revoked) == 503
            assert client.get("/api/v1/health").json() == {"status": "standby"}
            assert "A standby answers instead" in caplog.text
        standby.finish_replay()
        assert (status_for(revoked), status_for(kept)) == (401, 200)
        assert "A token was checked on a standby" in caplog.text
        outage.close()
        assert client.get("/api/v1/health").json() == {"status": "ok"}


def test_whoever_a_standby_admits_is_told_so(primary, standby):
    def answers():
        api = client.get("/api/v1/accounts/LONG", headers={"Authorization": f"Bearer {token}"})
        page = client.get("/accounts/LONG")
        assert (api.status_code, page.status_code) == (200, 200)
        return api.headers.get("Ledger-Source"), 'id="standby"' in page.text

    url = url_of(primary, standby)
    with Ledger(url) as books, TestClient(app := create_app(url)) as client:
        token = books.create_token("told", "auditor")
        client.cookies.set(SESSION_COOKIE, app.state.books.authenticator.sign_in(token))
        assert answers() == (None, False)
        standby.catch_up_with(primary)
        with stopped(primary):
            standby.finish_replay()
            assert answers() == ("standby", True)


@pytest.mark.parametrize("moment", ["before the log is read", "after the log is read"])
def test_a_recovery_conflict_is_named_as_the_cause(primary, standby, moment):
    def conflict():
        primary.sql("BEGIN; LOCK events; COMMIT; SELECT txid_current()")
        standby.catch_up_with(primary)

    def progress(items, *_):
        if moment.startswith("before"):
            conflict()
        yield from items
        conflict()

    standby.configure("max_standby_streaming_delay", "0")
    with Ledger(url_of(standby)) as books, pytest.raises(StorageError) as ended:
        books.verify(progress=progress)
    assert ended.value.code == "store.recovery_conflict", ended.value


@pytest.mark.parametrize("target", ["", "&target_session_attrs=read-write"])
def test_failover_works_with_a_pooler_in_front_of_each_server(postgres_server, primary, target):
    with (
        Server(postgres_server, follows=primary) as successor,
        pooler(primary, query_wait_timeout=30) as first,
        pooler(successor) as second,
        Ledger(url := url_of(first, second, options=f"?connect_timeout=2{target}")) as books,
    ):
        deposit(books)
        cash = books.account("LONG").cash
        successor.catch_up_with(primary)
        with psycopg.connect(url_of(second)) as client:  # the pooler now caches "standby"
            client.execute("SELECT 1")
        with stopped(primary), Ledger(url) as new:
            started = time.monotonic()
            if not target:
                assert books.account("LONG").cash == cash
            successor.promote()
            deposit(books)
            deposit(new)
            assert books.account("LONG").cash == cash + 2
            assert time.monotonic() - started < 30  # the pooler's own limit did not end the wait

"""PostgreSQL as others run it: with timeouts and other settings, and at any address libpq takes."""

import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

import pytest
from psycopg.conninfo import conninfo_to_dict

from commands import InputError, Ledger
from commands.audit.archive import export_log
from tests.commands.audit.support import sql, succeeds
from tests.safety.retry import BATCH, CASH, settled
from tests.support import connection_of


@pytest.fixture
def url(new_postgres):
    settled(url := new_postgres()).close()
    return url


def parts(url):
    return conninfo_to_dict(url.replace("+psycopg", ""))


def configure(url, setting):
    sql(url, f"ALTER DATABASE {parts(url)['dbname']} SET {setting}")


@pytest.mark.parametrize(
    ("option", "prepares"),
    [("", True), ("&prepare_threshold=2", True), ("&prepare_threshold=None", False)],
)
def test_a_direct_connection_prepares_statements_unless_told_not_to(url, option, prepares):
    with Ledger(url + option) as books:
        for deposit in BATCH[:8]:
            books.apply([deposit])
        with connection_of(books).database.backend.connect() as connection:
            prepared = connection.execute("SELECT name FROM pg_prepared_statements").fetchall()
    assert bool(prepared) == prepares


def test_a_threshold_that_is_no_number_is_refused(url):
    with pytest.raises(InputError, match="prepare_threshold"):
        Ledger(f"{url}&prepare_threshold=soon")


@pytest.mark.parametrize("limit", ["statement_timeout", "lock_timeout", "transaction_timeout"])
def test_a_servers_timeout_does_not_end_the_wait_for_the_lock(url, limit, caplog):
    if not sql(url, "SELECT 1 FROM pg_settings WHERE name = ?", limit):
        pytest.skip(f"this PostgreSQL has no {limit}")
    with Ledger(url) as holder, Ledger(url) as waiter, ThreadPoolExecutor() as threads:
        with connection_of(holder).database.writing():
            configure(url, f"{limit} = '500ms'")
            waiting = threads.submit(waiter.apply, BATCH[:1])
            while not (waiting.done() or "Waiting for" in caplog.text):
                time.sleep(0.05)
        assert waiting.result().applied == 1


def test_an_idle_timeout_ends_neither_a_slow_export_nor_a_slow_batch(url):
    def slowly():
        yield from BATCH[:2_500]
        time.sleep(0.6)

    configure(url, "idle_in_transaction_session_timeout = '300ms'")
    with Ledger(url) as books:
        lines = export_log(connection_of(books).database, {})
        next(lines)
        time.sleep(0.6)
        assert 1 + len(list(lines)) == books.sequence()
        assert books.apply(slowly()).applied == 2_500


def test_a_connection_lost_after_the_last_read_does_not_fail_an_export(url):
    with Ledger(url) as books:
        lines = export_log(connection_of(books).database, {})
        taken = [next(lines) for _ in range(books.sequence())]
        sql(
            url,
            "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity "
            "WHERE datname = current_database() AND pid <> pg_backend_pid()",
        )
        assert list(lines) == []
        assert books.sequence() == len(taken)


@pytest.mark.parametrize(
    "setting",
    [
        "quote_all_identifiers = on",
        "bytea_output = escape",
        "standard_conforming_strings = off",
        "default_transaction_isolation = serializable",
    ],
)
def test_a_servers_way_of_spelling_is_no_tampering(url, setting):
    configure(url, setting)
    with Ledger(url) as books:
        books.apply(BATCH[:20])
    succeeds("verify", "--db", url)


@pytest.mark.parametrize(
    "form",
    [
        "host={host} dbname={dbname} user=postgres",
        " application_name='back office' dbname = {dbname} user=postgres host='{host}'",
        "host=127.0.0.1,{host} port={closed},5432 dbname={dbname} user=postgres password=a@b/c",
        "postgresql://postgres@{folder}/{dbname}",
        "postgres://postgres@127.0.0.1:{closed},{folder}:5432/{dbname}?target_session_attrs=any",
        "postgresql+psycopg://postgres@127.0.0.1:{closed},{folder}/{dbname}?prepare_threshold=None",
        "postgresql://postgres@/{dbname}?host={empty},{host}&port=5432",
        "postgresql+psycopg://postgres@/{dbname}?host=127.0.0.1:{closed}&host={host}:5432",
    ],
)
def test_every_form_of_address_reaches_the_ledger(url, form, closed_port, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    server = parts(url)
    folder = quote(server["host"], safe="")
    with Ledger(form.format(**server, folder=folder, closed=closed_port, empty=tmp_path)) as books:
        assert books.account("LONG").cash == CASH
    assert list(tmp_path.iterdir()) == []


def test_a_ledger_file_named_like_an_address_still_opens(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = f"host={tmp_path.name} port=none.db"
    settled(tmp_path / name).close()
    with Ledger(name) as books:
        assert books.account("LONG").cash == CASH

from pathlib import Path

import pytest

from commands import BatchError, Ledger, StorageError
from commands.demo.story import Story
from projections.audit.verify import verify
from tests.support import cli, connection_of, example

AT = "1402/01/24 09:00"
LONG_CASH = 5_452_480  # from the worked example


def deposit(identifier, amount):
    return {"type": "deposit", "id": identifier, "at": AT, "account": "LONG", "amount": amount}


def run_sql(books, sql):
    with connection_of(books).database.writing() as session:
        session.run_sql(sql)


@pytest.fixture
def settled(books):
    books.apply(example("settlement"))
    return books


@pytest.mark.parametrize("sql", ["UPDATE events SET actor = 'x'", "DELETE FROM events"])
def test_the_log_refuses_change(settled, sql):
    with pytest.raises(StorageError, match="append-only"):
        run_sql(settled, sql)


def test_a_newer_format_is_refused_for_reading_and_writing(settled):
    run_sql(settled, "UPDATE ledger_format SET version = 2")
    for attempt in (lambda: settled.account("LONG"), lambda: settled.apply([deposit("d", 1)])):
        with pytest.raises(StorageError, match="upgrade ime-ledger"):
            attempt()


@pytest.mark.parametrize(
    "damage",
    [
        "DROP TABLE totals",
        "DROP TABLE projection_state",
        "UPDATE projection_state SET sequence = 3",
        "UPDATE projection_state SET layout = 0",
        "UPDATE balances SET holdings = 'garbage'",
        "UPDATE snapshots SET state = 'garbage'",
        "UPDATE snapshots SET version = version + 5",
        "ALTER TABLE snapshots RENAME COLUMN state TO other",
        "DELETE FROM snapshots",
    ],
)
@pytest.mark.parametrize("reads_first", [True, False])
def test_a_stale_or_unreadable_cache_gives_no_wrong_answer(settled, db, damage, reads_first):
    run_sql(settled, damage)
    with Ledger(db) as reopened:
        if reads_first:
            assert reopened.account("LONG", at="1402/01/22 13:00").cash == 5_252_480
            assert reopened.account("LONG").cash == LONG_CASH
        reopened.apply([deposit("d", 20)])
        assert reopened.account("LONG").cash == LONG_CASH + 20
        reopened.rebuild()
        verify(connection_of(reopened).database)


def test_a_snapshot_that_lags_is_brought_up_to_date(settled, db):
    run_sql(settled, "CREATE TABLE old AS SELECT * FROM snapshots")
    settled.apply([deposit("first", 100)])
    run_sql(settled, "DELETE FROM snapshots")
    run_sql(settled, "INSERT INTO snapshots SELECT * FROM old")
    with Ledger(db) as reopened:
        reopened.apply([deposit("second", 20)])
        assert reopened.account("LONG").cash == LONG_CASH + 120


def test_projections_that_go_past_the_log_are_not_rebuilt_unasked(settled):
    run_sql(settled, "UPDATE projection_state SET sequence = sequence + 1")
    with pytest.raises(StorageError, match="events are missing"):
        settled.account("LONG")
    settled.rebuild()
    assert settled.account("LONG").cash == LONG_CASH


def test_memory_keeps_nothing_of_a_rolled_back_batch_or_a_dry_run(settled):
    spend = {**deposit("spend", 10**9), "type": "withdraw"}
    with pytest.raises(BatchError):
        settled.apply([deposit("big", 10**10), {"type": "nonsense"}])
    with pytest.raises(BatchError, match="rial free"):
        settled.apply([spend])
    settled.apply([deposit("big", 10**10)], dry_run=True)
    with pytest.raises(BatchError, match="rial free"):
        settled.apply([spend])
    settled.apply([deposit("small", 20)])
    assert settled.account("LONG").cash == LONG_CASH + 20
    verify(connection_of(settled).database)


def test_a_long_lived_ledger_sees_what_another_wrote(settled, db):
    with Ledger(db) as other:
        other.apply([deposit("theirs", 10**9)])
        other.apply(
            [{"type": "set_margin", "id": "m", "at": AT, "product": "GB", "initial": 10**8}]
        )
    free = LONG_CASH + 10**9 - 2 * 10**8
    with pytest.raises(BatchError, match=f"{free:,} rial free"):
        settled.apply([{**deposit("mine", free + 1), "type": "withdraw"}])


def test_a_long_lived_ledger_follows_a_file_that_was_replaced(sqlite_db, tmp_path):
    with Ledger(tmp_path / "other.db") as other:
        other.apply(example("corrections"))
    with Ledger(sqlite_db) as books:
        books.apply(example("settlement"))
        for file in tmp_path.glob("ledger.db*"):
            file.unlink()
        (tmp_path / "other.db").rename(sqlite_db)
        books.apply([deposit("d", 20)])
    with Ledger(sqlite_db) as reopened:
        assert reopened.account("LONG").cash == 6_614_480 + 20


def test_both_databases_give_the_same_answers_in_the_same_order(sqlite_db, new_postgres):
    story, answers = Story(), []
    commands = story.weeks() + story.corrections()
    commands += [
        {"type": "open_account", "id": code, "at": AT, "account": code, "name": "x", "kind": "fund"}
        for code in ("a", "B", "_c", "ک", "10", "9")
    ]
    queries = "accounts positions trial_balance contracts findings limits breaches"
    queries += " margin_calls deliveries"
    for location in (sqlite_db, new_postgres()):
        with Ledger(location) as books:
            books.apply(commands)
            views = ({"at": "1403/11/24 13:00"}, {"at": "1403/12/06", "known_seq": 500})
            answers.append(
                [getattr(books, name)(**view) for name in queries.split() for view in views]
            )
    assert answers[0] == answers[1]


@pytest.mark.parametrize("name", ["a b?c#d%20.db", "دفتر.db", "user@host.db"])
def test_any_file_name_serves_as_a_path(tmp_path, name):
    with Ledger(tmp_path / name) as books:
        books.apply(example("settlement"))
    assert [file.name for file in tmp_path.iterdir()] == [name]


def test_a_sqlite_url_names_the_same_file(desk, sqlite_db):
    desk.books.apply(example("settlement"))
    with Ledger(f"sqlite:///{sqlite_db}?mode=ro") as books:
        assert books.account("LONG").cash == LONG_CASH
        with pytest.raises(StorageError, match="is read-only"):
            books.apply([deposit("d", 20)])


@pytest.mark.parametrize("writer_stays", [False, True])
def test_a_reader_of_a_write_protected_file_sees_later_writes(sqlite_db, tmp_path, writer_stays):
    file, link = Path(sqlite_db), tmp_path / "link.db"
    link.symlink_to(file)
    with Ledger(file) as writer:
        writer.apply(example("settlement"))
    with Ledger(link) as reader, Ledger(file) as writer:
        file.chmod(0o444)
        assert reader.account("LONG").cash == LONG_CASH
        file.chmod(0o644)
        writer.apply([deposit("d", 20)])
        if not writer_stays:
            writer.close()
        file.chmod(0o444)
        assert reader.account("LONG").cash == LONG_CASH + 20


def test_a_postgresql_database_that_is_not_in_utf8_is_refused(postgres_server):
    postgres_server.psql(
        "CREATE DATABASE narrow TEMPLATE template0 ENCODING 'SQL_ASCII' LOCALE 'C'"
    )
    with (
        Ledger(postgres_server.get_uri("narrow")) as books,
        pytest.raises(StorageError, match="UTF8"),
    ):
        books.apply(example("settlement"))


@pytest.mark.parametrize(
    "address",
    [
        "postgresql+psycopg://user:hunter2@127.0.0.1:PORT/books",
        "postgresql://user@127.0.0.1:PORT/books?password=hunter2",
        "postgresql://user:x@hunter2@127.0.0.1:PORT/books",
        "postgresql://user:1/hunter2@127.0.0.1:PORT/books",
        "postgresql://user:hunter2/books",
        "postgresql:/user:hunter2@127.0.0.1:PORT/books",
        "user:hunter2@127.0.0.1:PORT/books",
        "host=127.0.0.1 port=PORT password=hunter2",
        "postgresql://user@127.0.0.1:PORT/books?PASSWORD=hunter2",
        "postgresql://user@127.0.0.1:PORT/books&password=hunter2",
        "postgresql://user@127.0.0.1:PORT/books?password=x&hunter2=y",
        "postgresql://user:hunter2@/books?host=127.0.0.1&port=abc",
        "host=127.0.0.1 port=PORT password=x hunter2",
        "host=127.0.0.1 port=PORT user= password=hunter2",
        "host=127.0.0.1 port=PORT dbname=x;password=hunter2",
        "postgresql://user:hunter2@127.0.0.1:PORT,127.0.0.1:PORT/books",
        "postgresql://user@127.0.0.1:PORT,127.0.0.1:PORT/books?password=x&hunter2=y",
        "Host=127.0.0.1;Password=hunter2",
        "u:hunter2@127.0.0.1:PORT/books",
        "mysql://user:hunter2@127.0.0.1:PORT/books",
    ],
)
def test_no_message_shows_a_password(address, tmp_path, monkeypatch, closed_port):
    address = address.replace("PORT", str(closed_port))
    monkeypatch.chdir(tmp_path)
    for subcommand in ("accounts", "demo", "verify"):
        result = cli(subcommand, "--db", address)
        assert result.exit_code == 2
        assert "hunter2" not in result.output
    assert list(Path().iterdir()) == []

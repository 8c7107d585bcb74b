"""SQLite as others have it: an old library, a copy made by other means, a Windows share."""

import sqlite3
from contextlib import closing
from pathlib import Path, PureWindowsPath

import pytest

from commands import Ledger, StorageError
from commands.demo.story import Story
from tests.commands.audit.support import sql, succeeds
from tests.safety.retry import BATCH, CASH, settled
from tests.support import example


def with_each_connection(monkeypatch, prepare):
    connect = sqlite3.connect

    def prepared(*arguments, **options):
        prepare(connection := connect(*arguments, **options))
        return connection

    monkeypatch.setattr(sqlite3, "connect", prepared)


def test_a_vacuumed_copy_returns_to_wal_at_its_first_write(sqlite_db, tmp_path):
    settled(sqlite_db).close()
    sql(sqlite_db, "VACUUM INTO ?", copy := str(tmp_path / "copy.db"))
    with Ledger(copy) as books:
        assert books.account("LONG").cash == CASH
        assert sql(copy, "PRAGMA journal_mode") == [("delete",)]
        books.apply(BATCH[:1])
        with closing(sqlite3.connect(copy, isolation_level=None)) as writer:
            assert writer.execute("PRAGMA journal_mode").fetchall() == [("wal",)]
            writer.execute("BEGIN EXCLUSIVE")
            assert books.account("LONG").cash == CASH + 1


def test_a_file_that_is_no_ledger_is_not_put_in_wal(sqlite_db):
    sql(sqlite_db, "CREATE TABLE theirs (x)")
    before = Path(sqlite_db).read_bytes()
    with Ledger(sqlite_db) as books, pytest.raises(StorageError, match="not a ledger"):
        books.apply(example("settlement"))
    assert Path(sqlite_db).read_bytes() == before


def test_a_library_that_is_too_old_is_named(sqlite_db, tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 23, 1))
    with Ledger(sqlite_db) as books, pytest.raises(StorageError, match=r"3\.23\.1.*3\.24\.0"):
        books.apply(example("settlement"))
    assert list(tmp_path.iterdir()) == []


def test_a_library_without_json_is_named(sqlite_db, monkeypatch):
    settled(sqlite_db).close()
    hide_json = "CREATE TEMP VIEW json_each AS SELECT 1"
    with_each_connection(monkeypatch, lambda connection: connection.execute(hide_json))
    with Ledger(sqlite_db) as books, pytest.raises(StorageError, match="without JSON"):
        books.accounts()


def test_no_statement_needs_more_than_999_variables(sqlite_db, tmp_path, monkeypatch):
    limit = sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER
    with_each_connection(monkeypatch, lambda connection: connection.setlimit(limit, 999))
    common = {"type": "open_account", "at": "1403/11/01", "name": "x", "kind": "individual"}
    with Ledger(sqlite_db) as books:
        books.apply(Story().weeks())
        before = len(books.accounts())
        books.apply({**common, "id": f"many{n}", "account": f"MANY{n}"} for n in range(1_200))
        assert len(books.accounts()) == before + 1_200
    subcommands = "positions limits breaches margin-calls findings deliveries rebuild verify"
    for subcommand in subcommands.split():
        succeeds(subcommand, "--db", sqlite_db)
    succeeds("export", "--db", sqlite_db, "--output", tmp_path / "log.jsonl")
    succeeds("restore", tmp_path / "log.jsonl", "--db", tmp_path / "restored.db")


@pytest.fixture
def share(tmp_path, monkeypatch):
    """A folder whose URI is made as on Windows, with its first part for the server."""
    folder, as_uri = tmp_path / "share #1", Path.as_uri

    def windows_uri(path):
        return PureWindowsPath(f"/{path}").as_uri() if folder in path.parents else as_uri(path)

    folder.mkdir()
    monkeypatch.setattr(Path, "as_uri", windows_uri)
    assert not (folder / "x").as_uri().startswith("file:///")
    return folder


def test_a_backup_to_a_windows_share_opens_there(db, share):
    settled(db).close()
    succeeds("backup", share / "monday.db", "--db", db)
    succeeds("verify", "--db", share / "monday.db")
    assert [file.name for file in share.iterdir()] == ["monday.db"]


def test_a_ledger_can_be_started_on_a_windows_share(share):
    with settled(share / "ledger.db") as books:
        assert books.account("LONG").cash == CASH

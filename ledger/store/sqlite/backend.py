"""SQLite, in WAL mode with every commit synced to disk."""

import os
import sqlite3
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from sqlalchemy import PoolProxiedConnection, Table, create_engine
from sqlalchemy.pool import QueuePool, StaticPool

from ledger.errors import StorageError
from ledger.store.backend import Backend, Definition, Row, upsert_sql
from ledger.store.sqlite.bulk_insert import insert_rows
from ledger.store.sqlite.connection import execute_with_retry, open_connection, primary_code
from ledger.text import printable

_CODES = {
    sqlite3.SQLITE_NOTADB: "store.other_file",
    sqlite3.SQLITE_CORRUPT: "store.damaged",
    sqlite3.SQLITE_FULL: "store.disk_full",
    sqlite3.SQLITE_READONLY: "store.read_only_file",
    sqlite3.SQLITE_CANTOPEN: "store.cannot_open",
    sqlite3.SQLITE_BUSY: "store.busy",
    sqlite3.SQLITE_IOERR: "store.disk_failed",
}


class _File(NamedTuple):
    """The identity of a database file, used to notice when it has been replaced.

    A write-protected file is opened as immutable, which needs no side files. SQLite then does not
    look for changes, so `immutable_stat` holds the file's time and size, and the backend does.
    """

    inode: int | None = None
    immutable_stat: tuple[int, int] | None = None


class SQLite(Backend):
    """A database file. With no path, a scratch database that vanishes when it is closed."""

    driver_error = sqlite3.Error
    integrity_error = sqlite3.IntegrityError

    def __init__(self, path: Path | None, *, read_only: bool = False) -> None:
        self.path = path and path.absolute()
        self.name = printable(str(path or "the scratch database"))
        self._read_only = read_only
        self._file = _File()
        self.engine = create_engine(
            "sqlite://",
            creator=self._connect,
            paramstyle="named",
            # A second Ctrl-C can cut the first one's rollback short.
            pool_reset_on_return="rollback" if path else None,
            **({"poolclass": QueuePool, "max_overflow": -1} if path else {"poolclass": StaticPool}),
        )

    def connect(self) -> PoolProxiedConnection:
        # A pooled connection would go on using a file that has been replaced or made writable.
        if self.path and (file := _file_at(self.path)) != self._file:
            self._file = file
            self.engine.dispose()
        return super().connect()

    def is_missing(self) -> bool:
        return self.path is not None and not self.path.exists()

    def begin_reading(self, cursor: Any) -> None:
        cursor.execute("BEGIN")
        # The first read takes the lock.
        execute_with_retry(cursor, "PRAGMA schema_version", self.name)

    def begin_writing(self, cursor: Any) -> None:
        # A new file is not in WAL mode, and nor is a copy made by VACUUM INTO or from a dump.
        execute_with_retry(cursor, "PRAGMA journal_mode = WAL", self.name)
        # A plain BEGIN would read first and then fail, without waiting, to upgrade its lock.
        execute_with_retry(cursor, "BEGIN IMMEDIATE", self.name)

    def begin_writing_auxiliary(self, cursor: Any) -> None:
        [(usual,)] = cursor.execute("PRAGMA busy_timeout").fetchall()
        cursor.execute("PRAGMA busy_timeout = 0")
        try:
            cursor.execute("BEGIN IMMEDIATE")
        finally:
            cursor.execute(f"PRAGMA busy_timeout = {usual}")

    def commit(self, cursor: Any) -> None:
        execute_with_retry(cursor, "COMMIT", self.name)  # without WAL, this waits for readers

    def table_names(self, cursor: Any) -> set[str]:
        rows = execute_with_retry(
            cursor, "SELECT name FROM sqlite_master WHERE type = 'table'", self.name
        )
        return {name for (name,) in rows}

    def definitions(self, cursor: Any) -> list[Definition]:
        cursor.execute("SELECT lower(tbl_name), type, name, coalesce(sql, '') FROM sqlite_master")
        return list(map(Definition._make, cursor.fetchall()))

    def append_only_triggers(self, table: Table) -> list[str]:
        return [
            f"CREATE TRIGGER {table.name}_refuse_{change.lower()} BEFORE {change} ON {table.name} "
            "BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END"
            for change in ("UPDATE", "DELETE")
        ]

    def insert(self, cursor: Any, table: Table, rows: Sequence[Row]) -> None:
        insert_rows(cursor, table, rows)

    def upsert(self, cursor: Any, table: Table, rows: Sequence[Row]) -> None:
        cursor.executemany(upsert_sql(table.name, table, "?"), rows)

    def is_schema_error(self, error: Exception) -> bool:
        return any(sign in str(error) for sign in ("no such table", "no such column", "no column"))

    def explain(self, error: Exception) -> StorageError:
        if code := _CODES.get(primary_code(error)):
            return StorageError(code, database=self.name)
        return StorageError("store.file_failed", database=self.name, cause=str(error))

    def _connect(self) -> sqlite3.Connection:
        mode = "ro&immutable=1" if self._file.immutable_stat else "ro" if self._read_only else "rwc"
        return open_connection(self.path, mode, self.name)


class SQLiteDraft(SQLite):
    """A new file that nobody else knows of, for one transaction.

    A write-ahead log would write every page twice, whereas a rollback journal copies no new page.
    So the file is switched to WAL mode only after the commit.
    """

    def begin_writing(self, cursor: Any) -> None:
        cursor.execute("BEGIN IMMEDIATE")

    def commit(self, cursor: Any) -> None:
        super().commit(cursor)
        execute_with_retry(cursor, "PRAGMA journal_mode = WAL", self.name)


def _file_at(path: Path) -> _File:
    try:
        status = path.stat()
    except OSError:
        return _File()
    on_read_only_disk = hasattr(os, "statvfs") and os.statvfs(path).f_flag & os.ST_RDONLY
    is_protected = on_read_only_disk or not status.st_mode & 0o222
    if is_protected and not Path(f"{path.resolve()}-wal").exists():
        return _File(status.st_ino, (status.st_mtime_ns, status.st_size))
    return _File(status.st_ino)

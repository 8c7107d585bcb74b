"""Opening a SQLite file, and waiting for its locks."""

import sqlite3
import time
from contextlib import closing
from pathlib import PurePath

from ledger.errors import StorageError
from ledger.store.backend import Row
from ledger.store.waiting import LOCK_WAIT_SECONDS, SILENT_SECONDS, announce_wait

_LOWEST_VERSION = (3, 24, 0)  # the first with ON CONFLICT DO UPDATE
_PAGE_BYTES = 16_384  # four times the default, for shallower trees and fewer writes
_PAGE_CACHE_KIB = 64 * 1024
_SECONDS_PER_TRY = 0.2


def open_connection(path: PurePath | None, mode: str, name: str) -> sqlite3.Connection:
    _require_supported_sqlite()
    connection = sqlite3.connect(
        f"{file_uri(path)}?mode={mode}" if path else "",
        uri=True,
        timeout=_SECONDS_PER_TRY,
        isolation_level=None,
        check_same_thread=False,
    )
    try:
        for setting in (
            # It matters only to a new file, and comes first since the cache is counted in pages.
            f"page_size = {_PAGE_BYTES}",
            "synchronous = FULL",
            f"cache_size = -{_PAGE_CACHE_KIB}",
        ):
            execute_with_retry(connection, f"PRAGMA {setting}", name)
    except BaseException:
        connection.close()
        raise
    return connection


def file_uri(path: PurePath) -> str:
    """SQLite takes no host in a URI, so a Windows share's server goes in the path."""
    uri = path.as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)


def execute_with_retry(on: sqlite3.Connection | sqlite3.Cursor, sql: str, name: str) -> list[Row]:
    """Retry a statement until it gets its lock. Ctrl-C cannot interrupt SQLite's own wait."""
    start, is_announced = time.monotonic(), False
    while True:
        try:
            return on.execute(sql).fetchall()
        except sqlite3.OperationalError as error:
            waited = time.monotonic() - start
            if primary_code(error) != sqlite3.SQLITE_BUSY or waited > LOCK_WAIT_SECONDS:
                raise
        if waited > SILENT_SECONDS and not is_announced:
            announce_wait(name)
            is_announced = True
        time.sleep(0.01)  # for some locks SQLite does not wait at all


def primary_code(error: Exception) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def _require_supported_sqlite() -> None:
    found, lowest = (
        ".".join(map(str, each)) for each in (sqlite3.sqlite_version_info, _LOWEST_VERSION)
    )
    if sqlite3.sqlite_version_info < _LOWEST_VERSION:
        raise StorageError("store.sqlite_too_old", found=found, lowest=lowest)
    with closing(sqlite3.connect(":memory:")) as probe:
        try:
            probe.execute("SELECT * FROM json_each('[]')")
        except sqlite3.OperationalError:
            raise StorageError("store.sqlite_without_json", found=found, lowest=lowest) from None

"""Rows put into time order on disk, so that a file of any order takes little memory."""

import marshal
import sqlite3
from collections.abc import Iterator
from typing import Any

from ledger.errors import StorageError
from ledger.times import Instant

_ROWS_PER_INSERT = 5_000


class Spool:
    def __init__(self) -> None:
        self._database = sqlite3.connect("")  # a temporary file, gone when it is closed
        self._database.execute("CREATE TABLE spool (at, precedence, row, content)")
        self._waiting: list[tuple[Instant, int, int, bytes]] = []
        self._previous: Instant | None = None
        self._has_risen = self._has_fallen = False

    def close(self) -> None:
        self._database.close()

    def add(self, at: Instant, precedence: int, row: int, content: Any) -> None:
        """Within one instant, a lower `precedence` comes first."""
        if self._previous is not None:
            self._has_risen |= at > self._previous
            self._has_fallen |= at < self._previous
        self._previous = at
        self._waiting.append((at, precedence, row, marshal.dumps(content)))
        if len(self._waiting) >= _ROWS_PER_INSERT:
            self._flush()

    def __iter__(self) -> Iterator[tuple[Instant, int, Any]]:
        self._flush()
        # In a file that runs newest first, so do the rows of one second.
        direction = -1 if self._has_fallen and not self._has_risen else 1
        query = "SELECT at, row, content FROM spool ORDER BY at, precedence, row * ?"
        for at, row, content in self._run(query, direction):
            yield at, row, marshal.loads(content)  # noqa: S302  written by `add`

    def _run(self, query: str, *parameters: int) -> sqlite3.Cursor:
        try:
            return self._database.execute(query, parameters)
        except sqlite3.OperationalError as error:
            raise _no_room(error) from None

    def _flush(self) -> None:
        try:
            self._database.executemany("INSERT INTO spool VALUES (?, ?, ?, ?)", self._waiting)
        except sqlite3.OperationalError as error:
            raise _no_room(error) from None
        self._waiting.clear()


def _no_room(error: Exception) -> StorageError:
    return StorageError(f"the rows could not be sorted ({error}). Free some temporary disk space.")

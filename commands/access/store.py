"""The store of a server's sessions, and of its counts of sign-ins and refusals.

On PostgreSQL it is the ledger's database. SQLite has one write lock, which a batch may hold for
minutes, so there it is a file beside the ledger. The ledger's own tables then hold only what an
earlier release or a backup put there, and a row in the file replaces the same row in the ledger.
"""

import os
import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, Literal, NamedTuple

from sqlalchemy import false, select

from commands.access.tables import (
    NOT_PERMITTED,
    attempts,
    create_missing,
    rows_if_present,
    sessions,
)
from ledger.errors import StorageError
from ledger.store.backend import Row
from ledger.store.database import Database
from ledger.store.session import Session
from ledger.store.sql import SqlStatement, number, text
from ledger.store.sqlite import SQLite
from ledger.times import BEGINNING, FOREVER, Instant, day_of, now, start_of

AttemptOutcome = Literal["signed_in", "sign_in_refused", "request_refused"]

_READ_ONLY = ("store.read_only_server", NOT_PERMITTED)


class ConsoleSession(NamedTuple):
    """`hash` is that of the cookie, which is itself never stored."""

    hash: str
    token_hash: str
    ends_at: Instant
    signed_out_at: Instant | None = None

    @property
    def is_open(self) -> bool:
        return self.signed_out_at is None and now() < self.ends_at


class DailyAttempts(NamedTuple):
    """One token's attempts with one outcome on one day. A flood of them is still one row."""

    name: str
    outcome: AttemptOutcome
    day: Instant
    first_at: Instant
    last_at: Instant
    times: int


class AccessStore:
    """`file` replaces the usual place, for a server that may only read its ledger."""

    def __init__(self, ledger: Database, file: Path | None = None) -> None:
        self._ledger = ledger
        self._file = _AccessFile(file) if file else _file_beside(ledger)
        self.is_in_access_log = file is None

    def session(self, cookie_hash: str) -> ConsoleSession | None:
        rows = self._file.rows(_session, hash=cookie_hash) if self._file else []
        rows = rows or self._in_ledger(_session, hash=cookie_hash)
        return ConsoleSession(*rows[0]) if rows else None

    def save(self, session: ConsoleSession) -> None:
        with _writing(self._file or self._ledger) as transaction:
            transaction.upsert(sessions, [session])
            transaction.execute(_delete_sessions, ended_by=now())

    def count(self, name: str, outcome: AttemptOutcome) -> None:
        with _writing(self._file or self._ledger) as transaction:
            at = now()
            key = {"name": name, "outcome": outcome, "day": start_of(day_of(at))}
            rows = transaction.rows(_attempts_of_day, **key)
            if self._file and not rows:
                rows = self._in_ledger(_attempts_of_day, **key)
            *_, first_at, last_at, times = rows[0] if rows else (at, at, 0)
            transaction.upsert(attempts, [(*key.values(), first_at, max(at, last_at), times + 1)])

    def close(self) -> None:
        if self._file:
            self._file.close()

    def _in_ledger(self, statement: SqlStatement, **parameters: Any) -> list[Row]:
        try:
            with self._ledger.reading() as transaction:
                is_made = {sessions.name, attempts.name} <= transaction.table_names()
                return transaction.rows(statement, **parameters) if is_made else []
        except StorageError as error:
            if error.code != NOT_PERMITTED:  # The tables may be newer than this user's grants.
                raise
            return []


def is_read_only(ledger: Database) -> bool:
    """Whether the store cannot be kept in its usual place."""
    if isinstance(ledger.backend, SQLite) and (path := ledger.backend.path):
        is_protected = not path.stat().st_mode & 0o222  # `os.access` lets root write anything.
        return is_protected or not all(os.access(it, os.W_OK) for it in (path, path.parent))
    try:
        with _writing(ledger) as transaction:
            transaction.execute(_delete_sessions, ended_by=now())
            transaction.execute(_try_updating_attempts)
    except StorageError as error:
        return error.code in _READ_ONLY
    return False


def attempts_between(
    ledger: Database, transaction: Session, start: Instant, end: Instant
) -> list[DailyAttempts]:
    """The rows that overlap a period. `transaction` is one on `ledger`."""
    rows = rows_if_present(transaction, attempts, _attempts_between, start=start, end=end)
    rows += _attempts_beside(ledger, start, end)
    return [DailyAttempts(*row) for row in {row[:3]: row for row in rows}.values()]


def copy_attempts(ledger: Database, backup: Database) -> None:
    """Complete the access log in a backup, which is a single file."""
    if rows := _attempts_beside(ledger, BEGINNING, FOREVER):
        with _writing(backup) as transaction:
            transaction.upsert(attempts, rows)


@contextmanager
def _writing(database: Database) -> Iterator[Session]:
    with database.writing_auxiliary() as transaction:
        create_missing(transaction, sessions, attempts)
        yield transaction


def _attempts_beside(ledger: Database, start: Instant, end: Instant) -> list[Row]:
    if (file := _file_beside(ledger)) is None:
        return []
    with closing(file):
        return file.rows(_attempts_between, start=start, end=end)


class _AccessFile(Database):
    """A SQLite file with the two tables and no ledger. It gets the permissions of `like`."""

    def __init__(self, path: Path, like: Path | None = None) -> None:
        super().__init__(SQLite(path))
        self._path, self._like = path, like

    def rows(self, statement: SqlStatement, **parameters: Any) -> list[Row]:
        if self.backend.is_missing():
            return []
        with self.reading() as transaction:
            return transaction.rows(statement, **parameters) if transaction.table_names() else []

    @contextmanager
    def writing_auxiliary(self) -> Iterator[Session]:
        if self.backend.is_missing():
            self._path.parent.mkdir(0o700, exist_ok=True)  # An idle temporary folder may be gone.
            self._path.touch(0o600)
            if self._like:
                with suppress(PermissionError):  # Another user's server has just made it.
                    shutil.copymode(self._like, self._path)
        with self.writing() as transaction:
            yield transaction

    def _check_format(self, session: Session) -> bool:
        return True


def _file_beside(ledger: Database) -> _AccessFile | None:
    path = ledger.backend.path if isinstance(ledger.backend, SQLite) else None
    return _AccessFile(Path(f"{path.resolve()}-access"), like=path) if path else None


@SqlStatement
def _session() -> Any:
    return select(sessions).where(sessions.c.hash == text("hash"))


@SqlStatement
def _delete_sessions() -> Any:
    return sessions.delete().where(sessions.c.ends_at <= number("ended_by"))


@SqlStatement
def _attempts_of_day() -> Any:
    return select(attempts).where(
        attempts.c.name == text("name"),
        attempts.c.outcome == text("outcome"),
        attempts.c.day == number("day"),
    )


@SqlStatement
def _attempts_between() -> Any:
    return select(attempts).where(
        attempts.c.last_at >= number("start"), attempts.c.first_at <= number("end")
    )


@SqlStatement
def _try_updating_attempts() -> Any:
    return attempts.update().where(false()).values(times=attempts.c.times)

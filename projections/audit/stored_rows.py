"""Reading a database that may have been tampered with in any way.

Damage is an audit finding, and raises `AuditError`. An unreachable database or a full disk is not,
and raises `StorageError` as everywhere else.
"""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from sqlalchemy import Table, bindparam, func, select, tuple_

from ledger.audit.chain import checked
from ledger.audit.faults import RESTORE, AuditError, bad_event, bad_table
from ledger.errors import StorageError
from ledger.progress import Progress, silently
from ledger.store.backend import Row
from ledger.store.database import Database
from ledger.store.log import Record
from ledger.store.schema import FORMAT_VERSION, events, ledger_format
from ledger.store.session import Session
from ledger.store.sql import SqlStatement, number
from ledger.store.table_definitions import has_columns
from ledger.wording import Message

PAGE = 5_000
_ROWS_PER_BATCH = 1_000

# PostgreSQL's: data exception, data or index corrupted, datatype mismatch, no such operator.
_STATES_OF_DAMAGE = ("22", "XX001", "XX002", "42804", "42883")


class UnreadableRowError(Exception):
    """The row after the last one given cannot be read."""


class _UntrustedDatabase(Database):
    """Opens any database with one of a ledger's tables, so that missing ones can be reported."""

    def _check_format(self, session: Session) -> bool:
        names = {events.name, ledger_format.name}
        return bool(names & session.table_names()) or super()._check_format(session)


@contextmanager
def reading_untrusted(database: Database) -> Iterator[Session]:
    """One committed state of a ledger whose format and log table are in order. It only reads."""
    try:
        with _UntrustedDatabase(database.backend).reading() as session:
            session.allow_slow_statements()
            _require_format(session)
            yield session
    except StorageError as error:
        if _is_damage(error.__context__):
            raise AuditError(Message("audit.database_damaged"), RESTORE) from None
        raise


def row_count(session: Session, table: Table) -> int:
    [(count,)] = session.rows(SqlStatement(lambda: select(func.count()).select_from(table)))
    return int(count)


def checked_log(session: Session, progress: Progress = silently) -> Iterator[Record]:
    """The log from its start, up to the first record that breaks the chain."""
    return checked(progress(_log_rows(session), row_count(session, events), "Reading the log"))


def _log_rows(session: Session) -> Iterator[Record]:
    """Every row of the log, whatever it is numbered."""
    count = 0
    try:
        for row in rows_in_order(session, events):
            yield Record._make(row)
            count += 1
    except UnreadableRowError:
        raise bad_event(Message("audit.event_unreadable", sequence=count + 1)) from None
    if row_count(session, events) != count:
        raise AuditError(Message("audit.stray_events"), RESTORE, table=events.name)


def rows_in_order(session: Session, table: Table) -> Iterator[Row]:
    """A table by its primary key, a page at a time. The key's columns come first."""
    after: dict[str, Any] = {}
    limit = PAGE
    while True:
        try:
            rows = session.rows(_page(table, is_first=not after), limit=limit, **after)
        except session.backend.driver_error as error:
            is_damage = _is_damage(error)
            if is_damage and limit > 1 and isinstance(error, sqlite3.Error):
                limit //= 2  # narrow down to the damaged row
                continue
            if is_damage:
                raise UnreadableRowError from None
            raise session.backend.explain(error) from None
        yield from rows
        if len(rows) < limit:
            return
        after = dict(zip(table.primary_key.columns.keys(), rows[-1], strict=False))


def in_pages(rows: Iterable[Row]) -> Iterator[list[Row]]:
    """An error comes after the rows before it, since one of those may hold an earlier fault."""
    page: list[Row] = []
    try:
        for row in rows:
            page.append(row)
            if len(page) == _ROWS_PER_BATCH:
                yield page
                page = []
    except Exception:
        if page:
            yield page
        raise
    if page:
        yield page


def _require_format(session: Session) -> None:
    for table in (ledger_format, events):
        if not has_columns(session, table):
            raise bad_table(Message("audit.other_columns", table=table.name), RESTORE)
    versions = [version for (version,) in session.rows(SqlStatement(ledger_format.select))]
    if versions != [FORMAT_VERSION] or type(versions[0]) is not int:
        raise bad_table(
            Message(
                "audit.other_format",
                table=ledger_format.name,
                found=str(versions),
                expected=FORMAT_VERSION,
            ),
            "remedy.other_format",
        )


def _is_damage(error: BaseException | None) -> bool:
    if isinstance(error, sqlite3.Error):
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        return code == sqlite3.SQLITE_CORRUPT or str(error).startswith("Could not decode")
    return (getattr(error, "sqlstate", None) or "").startswith(_STATES_OF_DAMAGE)


@cache
def _page(table: Table, *, is_first: bool) -> SqlStatement:
    key = list(table.primary_key)
    last = (bindparam(column.name, None, column.type) for column in key)
    bounds = [] if is_first else [tuple_(*key) > tuple_(*last)]
    return SqlStatement(lambda: select(table).where(*bounds).order_by(*key).limit(number("limit")))

"""Checking a database's schema: its table definitions, triggers and indexes."""

from collections.abc import Iterable

from sqlalchemy import Table, text

from ledger.audit.faults import REBUILD, AuditError
from ledger.store.schema import events, ledger_format
from ledger.store.session import Session
from ledger.store.sql import SqlStatement
from ledger.store.table_definitions import definition_changes
from ledger.wording import Message

_RENEW = "remedy.renew"


def _sql(query: str) -> SqlStatement:
    return SqlStatement(lambda: text(query))


_SQLITE_TRIGGERS = _sql("SELECT sql FROM sqlite_master WHERE type = 'trigger'")
_SQLITE_INTEGRITY = _sql("PRAGMA integrity_check(1)")
# Type 58 is BEFORE UPDATE OR DELETE OR TRUNCATE, for each statement.
_POSTGRES_TRIGGERS = _sql(
    "SELECT prosrc FROM pg_trigger JOIN pg_proc ON pg_proc.oid = tgfoid "
    "WHERE tgrelid = to_regclass('events') AND tgenabled IN ('O', 'A') AND tgtype = 58 "
    "AND tgqual IS NULL AND CAST(tgattr AS text) = ''"
)


def require_intact_schema(session: Session, caches: Iterable[Table]) -> None:
    is_sqlite = session.backend.engine.dialect.name == "sqlite"
    if not (_sqlite_refuses_changes if is_sqlite else _postgres_refuses_changes)(session):
        fault = Message("audit.triggers_changed")
        raise AuditError(fault, _RENEW, table=events.name)
    own = session.backend.append_only_triggers(events)
    for table, fault in definition_changes(session, (events, ledger_format), own):
        raise AuditError(fault, _RENEW, table=table.name)
    for table, fault in definition_changes(session, caches):
        raise AuditError(fault, REBUILD, table=table.name)
    # Queries read through indexes, which could disagree with the rows that were compared.
    if is_sqlite and (verdict := _column(session, _SQLITE_INTEGRITY).pop()) != "ok":
        raise AuditError(Message("audit.file_damaged", verdict=" ".join(verdict.split())), _RENEW)


def _sqlite_refuses_changes(session: Session) -> bool:
    return _column(session, _SQLITE_TRIGGERS) >= set(session.backend.append_only_triggers(events))


def _postgres_refuses_changes(session: Session) -> bool:
    definitions = "\n".join(session.backend.append_only_triggers(events))
    return any(f"$${body}$$" in definitions for body in _column(session, _POSTGRES_TRIGGERS))


def _column(session: Session, statement: SqlStatement) -> set[str]:
    return {value for (value,) in session.rows(statement)}

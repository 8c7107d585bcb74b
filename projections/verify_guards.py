"""The parts of a database that hold no row: the log's triggers and indexes."""

from sqlalchemy import text

from ledger.audit.faults import AuditError
from ledger.store.schema import events
from ledger.store.session import Session
from ledger.store.statements import Statement

_RENEW = "Every row is in order. Find out who did this; `export` and `restore` make a sound copy."


def _sql(query: str) -> Statement:
    return Statement(lambda: text(query))


_SQLITE_TRIGGERS = _sql("SELECT sql FROM sqlite_master WHERE type = 'trigger'")
_SQLITE_INDEXES = _sql("SELECT name FROM pragma_index_list('events') WHERE \"unique\"")
_SQLITE_INTEGRITY = _sql("PRAGMA integrity_check(1)")
# Type 58 is BEFORE UPDATE OR DELETE OR TRUNCATE, for each statement.
_POSTGRES_TRIGGERS = _sql(
    "SELECT prosrc FROM pg_trigger JOIN pg_proc ON pg_proc.oid = tgfoid "
    "WHERE tgrelid = to_regclass('events') AND tgenabled IN ('O', 'A') AND tgtype = 58 "
    "AND tgqual IS NULL AND CAST(tgattr AS text) = ''"
)
_POSTGRES_INDEXES = _sql(
    "SELECT relname FROM pg_index JOIN pg_class ON pg_class.oid = indexrelid "
    "WHERE indrelid = to_regclass('events') AND indisunique AND indisvalid"
)


def require_guards(session: Session) -> None:
    is_sqlite = session.backend.engine.dialect.name == "sqlite"
    if not (_sqlite_refuses_changes if is_sqlite else _postgres_refuses_changes)(session):
        fault = "the triggers that make the log append-only are missing, changed or disabled"
        raise AuditError(fault, _RENEW, table=events.name)
    present = _column(session, _SQLITE_INDEXES if is_sqlite else _POSTGRES_INDEXES)
    if missing := {str(index.name) for index in events.indexes if index.unique} - present:
        raise AuditError(f"the unique index `{min(missing)}` is missing", _RENEW, table=events.name)
    # Queries read through indexes, which could disagree with the rows that were compared.
    if is_sqlite and (verdict := _column(session, _SQLITE_INTEGRITY).pop()) != "ok":
        raise AuditError(f"SQLite finds the file damaged: {' '.join(verdict.split())}", _RENEW)


def _sqlite_refuses_changes(session: Session) -> bool:
    return _column(session, _SQLITE_TRIGGERS) >= set(session.backend.append_only_triggers(events))


def _postgres_refuses_changes(session: Session) -> bool:
    definitions = "\n".join(session.backend.append_only_triggers(events))
    return any(f"$${body}$$" in definitions for body in _column(session, _POSTGRES_TRIGGERS))


def _column(session: Session, statement: Statement) -> set[str]:
    return {value for (value,) in session.rows(statement)}

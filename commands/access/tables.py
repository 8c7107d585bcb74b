"""The tables of tokens, sessions and attempts. They are outside the log, and are not caches."""

from typing import Any

from sqlalchemy import BigInteger, Column, MetaData, Table

from ledger.errors import StorageError
from ledger.store.backend import Row
from ledger.store.database import Database
from ledger.store.schema import Code
from ledger.store.session import Session
from ledger.store.sql import SqlStatement

NOT_PERMITTED = "store.not_permitted"

# The tokens table as release 0.1 made it.
legacy_tokens = Table(
    "access_tokens",
    MetaData(),
    Column("name", Code, primary_key=True),
    Column("role", Code, nullable=False),
    Column("account", Code),
    Column("created_at", BigInteger, nullable=False),
    Column("revoked_at", BigInteger),
    Column("hash", Code, nullable=False, unique=True),
)

_metadata = MetaData()

# These are added columns, because a read-only database user would have no grant on a new table.
tokens = legacy_tokens.to_metadata(_metadata)
tokens.append_column(Column("expires_at", BigInteger))
tokens.append_column(Column("created_by", Code))
tokens.append_column(Column("revoked_by", Code))

sessions = Table(
    "access_sessions",
    _metadata,
    Column("hash", Code, primary_key=True),
    Column("token_hash", Code, nullable=False),
    Column("ends_at", BigInteger, nullable=False),
    Column("signed_out_at", BigInteger),
)

attempts = Table(
    "access_attempts",
    _metadata,
    Column("name", Code, primary_key=True),
    Column("outcome", Code, primary_key=True),
    Column("day", BigInteger, primary_key=True, autoincrement=False),
    Column("first_at", BigInteger, nullable=False),
    Column("last_at", BigInteger, nullable=False),
    Column("times", BigInteger, nullable=False),
)


def create_missing(session: Session, *wanted: Table) -> None:
    present = session.table_names()
    session.create(table for table in wanted if table.name not in present)


def rows_if_present(
    session: Session, table: Table, statement: SqlStatement, **parameters: Any
) -> list[Row]:
    return session.rows(statement, **parameters) if table.name in session.table_names() else []


def upgrade(database: Database) -> Table:
    """Add the missing tables and columns, if this database user may. Return the tokens' table."""
    try:
        with database.writing() as session:
            create_missing(session, tokens, sessions, attempts)
            session.add_missing_columns(tokens)
    except StorageError as error:
        if error.code != NOT_PERMITTED:
            raise
        return legacy_tokens
    return tokens

"""The operations that differ between databases and that SQLAlchemy Core does not cover."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any, NamedTuple

from sqlalchemy import Engine, PoolProxiedConnection, Table

from ledger.errors import StorageError
from ledger.store.sql import SqlStatement

Row = tuple[Any, ...]
Prefetched = dict[SqlStatement, list[Row]]


class Definition(NamedTuple):
    """An entry of the database's catalog: a table, a view, or an index or trigger on one."""

    table: str
    kind: str
    name: str
    sql: str


class Backend(ABC):
    """Every `cursor` argument is the driver's own cursor, on a connection in autocommit mode."""

    name: str  # safe to show: it holds no password
    engine: Engine
    schema: str | None = None  # on PostgreSQL, `connect` sets this to the ledger's schema
    driver_error: type[Exception]
    integrity_error: type[Exception]

    def connection_slot(self, *, for_writer: bool) -> AbstractContextManager[None]:
        """Wait until this thread may use a connection, where their number is limited."""
        return nullcontext()

    def connect(self) -> PoolProxiedConnection:
        return self.engine.raw_connection()

    def connect_and_prefetch(
        self, statements: tuple[SqlStatement, ...]
    ) -> tuple[PoolProxiedConnection, Prefetched]:
        """Connect, and run statements that take no parameters if that saves round trips.

        If they were run, they are the start of a reading transaction that is still open.
        """
        return self.connect(), {}

    def is_standby(self, cursor: Any) -> bool:
        return False

    def require_up_to_date(self, cursor: Any) -> None:  # noqa: B027
        """Refuse a standby that is known to be behind, and log a warning for any other standby."""

    def qualified(self, table: Table) -> str:
        """The table's name in SQL, qualified so that it cannot match a table in another schema."""
        return table.name

    def run_unprepared(self, cursor: Any, sql: str) -> None:
        """Run a query without preparing it, because its columns may change between runs."""
        cursor.execute(sql)

    @abstractmethod
    def is_missing(self) -> bool:
        """Whether the database does not exist yet, so that connecting would create it."""

    @abstractmethod
    def begin_reading(self, cursor: Any) -> None:
        """Start a transaction that sees one committed state throughout."""

    @abstractmethod
    def begin_writing(self, cursor: Any) -> None:
        """Start a transaction that holds the ledger's one write lock from its first read."""

    @abstractmethod
    def begin_writing_auxiliary(self, cursor: Any) -> None:
        """Start a transaction on tables that batches do not write, without waiting for a batch."""

    @abstractmethod
    def commit(self, cursor: Any) -> None: ...

    def allow_slow_statements(self, cursor: Any) -> None:  # noqa: B027
        """Lift any limit on a statement's time, for the rest of this transaction."""

    def check_before_creating_ledger(self, cursor: Any) -> None:  # noqa: B027
        """Raise `StorageError` if a new ledger must not be created in this database."""

    @abstractmethod
    def table_names(self, cursor: Any) -> set[str]: ...

    @abstractmethod
    def definitions(self, cursor: Any) -> list[Definition]: ...

    @abstractmethod
    def append_only_triggers(self, table: Table) -> list[str]: ...

    @abstractmethod
    def insert(self, cursor: Any, table: Table, rows: Sequence[Row]) -> None: ...

    @abstractmethod
    def upsert(self, cursor: Any, table: Table, rows: Sequence[Row]) -> None:
        """Insert rows, replacing those with the same primary key."""

    @abstractmethod
    def is_schema_error(self, error: Exception) -> bool:
        """Whether a driver's error says that a table or column is missing."""

    @abstractmethod
    def explain(self, error: Exception) -> StorageError:
        """Translate a driver's error into one that gives the cause and a remedy."""


@cache
def column_list(table: Table) -> str:
    return ", ".join(f'"{column.name}"' for column in table.columns)


@cache
def insert_sql(name: str, table: Table, placeholder: str) -> str:
    values = ", ".join([placeholder] * len(table.columns))
    return f"INSERT INTO {name} ({column_list(table)}) VALUES ({values})"  # noqa: S608


@cache
def upsert_sql(name: str, table: Table, placeholder: str) -> str:
    key = ", ".join(f'"{column.name}"' for column in table.primary_key)
    others = [column.name for column in table.columns if not column.primary_key]
    updates = ", ".join(f'"{other}" = excluded."{other}"' for other in others)
    return f"{insert_sql(name, table, placeholder)} ON CONFLICT ({key}) DO UPDATE SET {updates}"

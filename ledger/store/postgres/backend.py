"""PostgreSQL through psycopg.

Writers take turns under one advisory lock, held until commit. So the sequence has no gaps, and
commits become visible in its order.

A ledger lives in one schema. Every statement that reads, writes or drops a table names that schema,
because an unqualified name could match a table in another schema, or a temporary table. Each
transaction also sets the search path to that schema, for CREATE statements and catalog queries.
"""

import logging
from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any, cast

import psycopg
from sqlalchemy import PoolProxiedConnection, Table, create_engine, event
from sqlalchemy.exc import DisconnectionError

from ledger.errors import StorageError
from ledger.store.backend import (
    Backend,
    Definition,
    Prefetched,
    Row,
    column_list,
    insert_sql,
    upsert_sql,
)
from ledger.store.postgres.address import Address
from ledger.store.postgres.catalog import DEFINITIONS
from ledger.store.postgres.commit import COMMIT_DURABLY, HAS_STANDBY, commit
from ledger.store.postgres.connection import ServerConnection
from ledger.store.postgres.connection_limit import ConnectionLimit
from ledger.store.postgres.schema_choice import choose_schema, require_no_ledger
from ledger.store.postgres.servers import Servers
from ledger.store.schema import events_by_command, starts_a_command
from ledger.store.sql import SqlStatement
from ledger.store.waiting import LOCK_WAIT_SECONDS, announce_if_slow
from ledger.wording import Message

_logger = logging.getLogger("ledger.store")

events_by_command.dialect_kwargs["postgresql_where"] = starts_a_command

_WRITE_LOCK = int.from_bytes(b"imeledgr")
_AUXILIARY_LOCK = int.from_bytes(b"imeaside")
_READING = "REPEATABLE READ READ ONLY"
_MIN_ROWS_FOR_COPY = 8
_FIRST_WITH_PLAN_CACHE_MODE = 120_000
_FIRST_WITH_TRANSACTION_TIMEOUT = 170_000

# The ledger looks rows up by key. The planner cannot see how few keys a JSON parameter holds, and
# has no statistics at all inside a first large batch, so it is told to use the indexes.
_USE_INDEXES = "; ".join(
    f"SET LOCAL {setting} = off"
    for setting in (
        "jit",
        "enable_seqscan",
        "enable_bitmapscan",
        "enable_hashjoin",
        "enable_mergejoin",
    )
)
# Without keepalives, a writer whose machine vanished would keep the lock for hours.
_DETECT_LOST_WRITER = "SET LOCAL tcp_keepalives_idle = 60; SET LOCAL tcp_keepalives_interval = 10"
_ALLOW_SLOW_STATEMENTS = "SET LOCAL statement_timeout = 0"
_TAKE_THE_LOCK = (
    f"SELECT pg_try_advisory_xact_lock({_WRITE_LOCK}), "
    f"current_setting('transaction_read_only') = 'on', {HAS_STANDBY}"
)

_CODES = {
    "25006": "store.read_only_server",
    "40001": "store.recovery_conflict",  # at our isolation levels, it has no other cause
    "42501": "store.not_permitted",
    "42P07": "store.name_taken",
    "53100": "store.disk_full",
    "55P03": "store.busy",
    "P0001": "store.append_only",
}


class PostgreSQL(Backend):
    driver_error = psycopg.Error
    integrity_error = psycopg.IntegrityError

    def __init__(self, address: Address) -> None:
        self.name = address.name
        self._address = address
        self._servers = Servers(address)
        self._limit = ConnectionLimit(address.pool_size, address.name)
        self._has_standby = False  # each write transaction looks this up again
        self._generation = 0
        self._literals: dict[SqlStatement, str] = {}
        self.engine = create_engine(
            "postgresql+psycopg://",
            creator=self._connect,
            use_native_hstore=False,
            isolation_level="AUTOCOMMIT",
            pool_size=address.pool_size + 1,  # the writer has a connection of its own
            max_overflow=-1,  # `ConnectionLimit` sets the bound
            pool_reset_on_return=None,
        )
        event.listen(self.engine, "checkout", self._refuse_if_outdated)
        event.listen(self.engine, "reset", _close_if_unfinished)

    def connection_slot(self, *, for_writer: bool) -> AbstractContextManager[None]:
        return self._limit.slot(for_writer=for_writer)

    def connect(self) -> PoolProxiedConnection:
        connection, _ = self.connect_and_prefetch(())
        return connection

    def connect_and_prefetch(
        self, statements: tuple[SqlStatement, ...]
    ) -> tuple[PoolProxiedConnection, Prefetched]:
        while True:
            connection = self.engine.raw_connection()
            server = cast(ServerConnection, connection.driver_connection)
            try:
                if server.is_new:
                    self._choose_schema(server)
                    server.is_new = False
                    return connection, {}
                if (prefetched := self._reuse(server, statements)) is not None:
                    return connection, prefetched
            except BaseException:
                connection.invalidate()
                raise
            self._generation += 1  # The pool's other connections lead to the same server.
            connection.invalidate()

    def is_standby(self, cursor: Any) -> bool:
        return bool(cursor.connection.is_standby)

    def require_up_to_date(self, cursor: Any) -> None:
        if self.is_standby(cursor):
            if not cursor.connection.wait_for_replay():
                raise StorageError("store.standby_behind", database=self.name)
            _logger.warning("%s", Message("store.access_checked_on_standby", database=self.name))

    def qualified(self, table: Table) -> str:
        return f"{self._quoted_schema}.{table.name}"

    def run_unprepared(self, cursor: Any, sql: str) -> None:
        cursor.execute(sql, prepare=False)

    def is_missing(self) -> bool:
        return False

    def begin_reading(self, cursor: Any) -> None:
        self._begin(cursor, _READING)

    def begin_writing(self, cursor: Any) -> None:
        # A snapshot taken before the lock is granted would miss the previous writer's work.
        self._begin(cursor, "READ COMMITTED")
        cursor.execute(
            f"{COMMIT_DURABLY}; {_DETECT_LOST_WRITER}; {_ALLOW_SLOW_STATEMENTS}; "
            f"SET LOCAL lock_timeout = '{LOCK_WAIT_SECONDS}s'; {_TAKE_THE_LOCK}",
            prepare=False,  # several statements cannot be prepared as one
        )
        while cursor.nextset():
            pass
        [(has_lock, is_read_only, self._has_standby)] = cursor.fetchall()
        if is_read_only:  # a standby may be out of date, so no command is judged on it
            cursor.connection.close()  # the address may lead to the primary next time
            raise StorageError("store.read_only_server", database=self.name)
        if not has_lock:
            with announce_if_slow(self.name):
                cursor.execute(f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})")

    def begin_writing_auxiliary(self, cursor: Any) -> None:
        self._begin(cursor, "READ COMMITTED")
        cursor.execute(
            "SET LOCAL synchronous_commit = local; SET LOCAL lock_timeout = '2s'; "
            f"SELECT pg_advisory_xact_lock({_AUXILIARY_LOCK})",
            prepare=False,
        )

    def commit(self, cursor: Any) -> None:
        commit(cursor, self.name, has_standby=self._has_standby)

    def allow_slow_statements(self, cursor: Any) -> None:
        cursor.execute(_ALLOW_SLOW_STATEMENTS)

    def check_before_creating_ledger(self, cursor: Any) -> None:
        [(encoding,)] = cursor.execute("SHOW server_encoding").fetchall()
        if encoding != "UTF8":
            raise StorageError("store.other_encoding", database=self.name, encoding=encoding)
        if cursor.connection.is_pooled and self._address.schema is None:
            require_no_ledger(cursor.connection, self.name)

    def table_names(self, cursor: Any) -> set[str]:
        query = "SELECT tablename FROM pg_catalog.pg_tables WHERE schemaname = %s"
        cursor.execute(query, [self.schema])
        return {name for (name,) in cursor.fetchall()}

    def definitions(self, cursor: Any) -> list[Definition]:
        return list(map(Definition._make, cursor.execute(DEFINITIONS).fetchall()))

    def append_only_triggers(self, table: Table) -> list[str]:
        function = (
            f"CREATE OR REPLACE FUNCTION {table.name}_refuse_change() RETURNS trigger "
            "LANGUAGE plpgsql AS $$ BEGIN RAISE EXCEPTION 'the log is append-only'; END $$"
        )
        trigger = (
            f"CREATE TRIGGER {table.name}_refuse_change BEFORE UPDATE OR DELETE OR TRUNCATE "
            f"ON {table.name} EXECUTE FUNCTION {table.name}_refuse_change()"
        )
        return [function, trigger]

    def insert(self, cursor: Any, table: Table, rows: Sequence[Row]) -> None:
        if len(rows) < _MIN_ROWS_FOR_COPY:
            cursor.executemany(insert_sql(self._escaped_name(table), table, "%s"), rows)
            return
        with cursor.copy(f"COPY {self.qualified(table)} ({column_list(table)}) FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)

    def upsert(self, cursor: Any, table: Table, rows: Sequence[Row]) -> None:
        cursor.executemany(upsert_sql(self._escaped_name(table), table, "%s"), rows)

    def is_schema_error(self, error: Exception) -> bool:
        return isinstance(error, psycopg.errors.UndefinedTable | psycopg.errors.UndefinedColumn)

    def explain(self, error: Exception) -> StorageError:
        if code := _CODES.get(getattr(error, "sqlstate", None) or ""):
            return StorageError(code, database=self.name)
        if "connection option" in str(error):  # libpq quotes it, and it may be part of a password
            return StorageError("store.unknown_option", database=self.name)
        cause = str(error).partition("\n")[0]
        return StorageError("store.server_failed", database=self.name, cause=cause)

    def _connect(self) -> ServerConnection:
        server, address = self._servers.connect(), self._address
        server.prepare_threshold = (
            address.pooled_prepare_threshold if server.is_pooled else address.prepare_threshold
        )
        server.generation = self._generation
        return server

    def _refuse_if_outdated(self, server: ServerConnection, *_: object) -> None:
        if not server.is_new and server.generation != self._generation:
            raise DisconnectionError  # The pool then replaces this connection.

    def _choose_schema(self, server: ServerConnection) -> None:
        if self.schema is None:  # it is chosen once, so that a ledger is never split between two
            schema = choose_schema(server, self._address.schema, self.name)
            self.schema = self.schema or schema

    def _reuse(
        self, server: ServerConnection, statements: tuple[SqlStatement, ...]
    ) -> Prefetched | None:
        """Check an idle connection and prefetch, in one round trip. None means that it is unfit.

        If a statement was at fault, it fails again when it is run alone on a new connection.
        """
        try:
            opening = [self._begin_sql(server, _READING)] if statements else []
            results = server.identify([*opening, *(self._literal(server, it) for it in statements)])
        except psycopg.Error:
            return None
        is_suitable = self._servers.is_still_suitable(server)
        return dict(zip(statements, results, strict=True)) if is_suitable else None

    def _literal(self, server: ServerConnection, statement: SqlStatement) -> str:
        """Statements that are sent together cannot have parameters, so constants are written in."""
        if statement not in self._literals:
            compiled = statement.compiled_for(self.engine.dialect, self.schema)
            self._literals[statement] = psycopg.ClientCursor(server).mogrify(*compiled)
        return self._literals[statement]

    def _begin(self, cursor: Any, isolation: str) -> None:
        cursor.connection.execute_promptly(self._begin_sql(cursor.connection, isolation))

    def _begin_sql(self, server: ServerConnection, isolation: str) -> str:
        return f"BEGIN ISOLATION LEVEL {isolation}; {self._settings(server)}"

    @property
    def _quoted_schema(self) -> str:
        return '"{}"'.format(str(self.schema).replace('"', '""'))

    def _settings(self, server: ServerConnection) -> str:
        """Each setting ends with the transaction, so none is left on a pooled session."""
        settings = [
            f"search_path = {self._quoted_schema}, pg_temp",  # unless listed, pg_temp comes first
            "quote_all_identifiers = off",  # `verify` compares the catalog's SQL with ours
            "standard_conforming_strings = on",  # or the driver escapes bytes twice for COPY
            "idle_in_transaction_session_timeout = 0",  # the work between statements can be long
        ]
        version = server.info.server_version
        if version >= _FIRST_WITH_PLAN_CACHE_MODE:  # planning a look-up costs more than running it
            settings.append("plan_cache_mode = force_generic_plan")
        if version >= _FIRST_WITH_TRANSACTION_TIMEOUT:
            settings.append("transaction_timeout = 0")
        return "; ".join([*(f"SET LOCAL {each}" for each in settings), _USE_INDEXES])

    def _escaped_name(self, table: Table) -> str:
        """The qualified name, for a statement with parameters, in which % is special."""
        return self.qualified(table).replace("%", "%%")


def _close_if_unfinished(connection: psycopg.Connection[Any], *_: object) -> None:
    """A second Ctrl-C can cut a rollback short, and the next batch would commit what was left."""
    if connection.pgconn.transaction_status != psycopg.pq.TransactionStatus.IDLE:
        connection.close()

"""Opening a ledger's database, and the kinds of transaction on it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, Self

from sqlalchemy import PoolProxiedConnection, select
from sqlalchemy.exc import DBAPIError

from ledger.errors import DamagedCacheError, StorageError
from ledger.store.addresses import backend_at
from ledger.store.backend import Backend
from ledger.store.schema import FORMAT_VERSION, events, ledger_format
from ledger.store.session import Session
from ledger.store.sql import SqlStatement
from ledger.store.sqlite import SQLite

Location = str | os.PathLike[str]


@SqlStatement
def _format_version() -> Any:
    return select(ledger_format.c.version)


class Database:
    """Nothing is opened before the first transaction, and only a writer creates anything."""

    def __init__(self, backend: Backend) -> None:
        self.backend = backend
        self._holds_a_ledger = False

    @classmethod
    def at(cls, location: Location) -> Self:
        """The database at a SQLite path, a SQLAlchemy URL or any address that libpq takes."""
        return cls(backend_at(os.fspath(location)))

    @classmethod
    def scratch(cls) -> Self:
        return cls(SQLite(None))

    def close(self) -> None:
        self.backend.engine.dispose()

    def is_empty(self) -> bool:
        """Whether the database is missing or has no tables at all."""
        if self._holds_a_ledger:
            return False
        if self.backend.is_missing():
            return True
        with self._session() as (session, _):
            return not session.table_names()

    @contextmanager
    def reading(
        self, *, up_to_date: bool = False, prefetch: tuple[SqlStatement, ...] = ()
    ) -> Iterator[Session]:
        """`up_to_date` is for checks of access, which must not miss a revocation in silence.

        `prefetch` names statements without parameters that the caller is going to run. A server
        gets them in the round trip that begins the transaction.
        """
        if self.backend.is_missing():
            raise self._no_ledger()
        prefetch = (_format_version, *prefetch) if self._holds_a_ledger and not up_to_date else ()
        with self._session(prefetch=prefetch) as (session, cursor):
            if up_to_date:
                self.backend.require_up_to_date(cursor)
            if not session.prefetched:
                self.backend.begin_reading(cursor)
            if not self._check_format(session):
                raise self._no_ledger()
            self._holds_a_ledger = True
            yield session
            with suppress(self.backend.driver_error):  # the read is complete even if this fails
                cursor.execute("COMMIT")  # after a ROLLBACK, psycopg forgets what it has prepared

    @contextmanager
    def writing(self) -> Iterator[Session]:
        """A transaction that holds the write lock. The first one also creates the ledger."""
        with self._session(for_writer=True) as (session, cursor):
            # Taking the lock can change a SQLite file, so check first that it is a ledger.
            if not self._holds_a_ledger:
                self.backend.begin_reading(cursor)
                self._check_format(session)
                cursor.execute("ROLLBACK")
            self.backend.begin_writing(cursor)
            if not self._check_format(session):
                self.backend.check_before_creating_ledger(cursor)
                self._create_ledger(session)
            yield session
            if session.commits:
                self.backend.commit(cursor)
            else:
                cursor.execute("ROLLBACK")
            self._holds_a_ledger |= session.commits

    @contextmanager
    def writing_auxiliary(self) -> Iterator[Session]:
        """A transaction for data outside the books. It waits for neither a batch nor a standby."""
        if self.backend.is_missing():
            raise self._no_ledger()
        with self._session() as (session, cursor):
            self.backend.begin_writing_auxiliary(cursor)
            if not self._check_format(session):
                raise self._no_ledger()
            yield session
            cursor.execute("COMMIT")

    @contextmanager
    def _session(
        self, *, for_writer: bool = False, prefetch: tuple[SqlStatement, ...] = ()
    ) -> Iterator[tuple[Session, Any]]:
        with self.backend.connection_slot(for_writer=for_writer):
            try:
                connection, prefetched = self.backend.connect_and_prefetch(prefetch)
            except (DBAPIError, self.backend.driver_error) as error:
                raise self._translated(getattr(error, "orig", error)) from None
            with self._cursor(connection) as cursor:
                yield Session(self.backend, cursor, prefetched), cursor

    @contextmanager
    def _cursor(self, connection: PoolProxiedConnection) -> Iterator[Any]:
        """Return the connection to its pool at the end."""
        cursor = None
        try:
            yield (cursor := connection.cursor())
        except BaseException as error:
            try:
                if cursor:  # While it is open, closing a SQLite connection would not free the lock.
                    cursor.close()
                connection.rollback()
            except self.backend.driver_error:
                connection.invalidate()
            if isinstance(error, self.backend.driver_error):
                self._holds_a_ledger = False  # the database may have been replaced
                raise self._translated(error) from None
            raise
        finally:
            connection.close()

    def _check_format(self, session: Session) -> bool:
        """True for a ledger and false for an empty database. Anything else is an error."""
        name = self.backend.name
        if not self._holds_a_ledger:
            tables = session.table_names()
            if not tables:
                return False
            if not {ledger_format.name, events.name} <= tables:
                raise StorageError("store.other_tables", database=name)
        versions = session.rows(_format_version)
        if versions != [(FORMAT_VERSION,)]:
            found = versions[0][0] if versions else "unknown"
            raise StorageError(
                "store.other_format", database=name, found=found, expected=FORMAT_VERSION
            )
        return True

    def _create_ledger(self, session: Session) -> None:
        session.creates_the_ledger = True
        session.create([ledger_format, events])
        session.insert(ledger_format, [(FORMAT_VERSION,)])
        for sql in self.backend.append_only_triggers(events):
            session.run_sql(sql)

    def _translated(self, error: Exception) -> StorageError:
        if self.backend.is_schema_error(error):
            return DamagedCacheError()
        return self.backend.explain(error)

    def _no_ledger(self) -> StorageError:
        return StorageError("store.no_ledger", database=self.backend.name)

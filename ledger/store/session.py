"""One open transaction."""

from collections.abc import Iterable, Sequence
from typing import Any

from sqlalchemy import Table
from sqlalchemy.schema import CreateColumn, CreateIndex, CreateTable

from ledger.store.backend import Backend, Definition, Prefetched, Row
from ledger.store.sql import SqlStatement


class Session:
    def __init__(self, backend: Backend, cursor: Any, prefetched: Prefetched) -> None:
        self.backend = backend
        self.prefetched = prefetched
        self.commits = True
        self.creates_the_ledger = False
        self._cursor = cursor
        self._dialect = backend.engine.dialect

    def rows(self, statement: SqlStatement, **parameters: Any) -> list[Row]:
        if statement in self.prefetched:
            return self.prefetched[statement]
        self.execute(statement, **parameters)
        rows: list[Row] = self._cursor.fetchall()
        return rows

    def first(self, statement: SqlStatement, **parameters: Any) -> Row | None:
        rows = self.rows(statement, **parameters)
        return rows[0] if rows else None

    def execute(self, statement: SqlStatement, **parameters: Any) -> None:
        sql, defaults = statement.compiled_for(self._dialect, self.backend.schema)
        self._cursor.execute(sql, defaults | parameters)

    def insert(self, table: Table, rows: Sequence[Row]) -> None:
        if rows:
            self.backend.insert(self._cursor, table, rows)

    def upsert(self, table: Table, rows: Sequence[Row]) -> None:
        if rows:
            self.backend.upsert(self._cursor, table, rows)

    def is_on_standby(self) -> bool:
        return self.backend.is_standby(self._cursor)

    def table_names(self) -> set[str]:
        return self.backend.table_names(self._cursor)

    def column_names(self, table: Table) -> list[str]:
        """The columns that the table has in the database."""
        no_rows = f"SELECT * FROM {self.backend.qualified(table)} LIMIT 0"  # noqa: S608
        self.backend.run_unprepared(self._cursor, no_rows)
        return [column[0] for column in self._cursor.description]

    def definitions(self) -> list[Definition]:
        return self.backend.definitions(self._cursor)

    def creation_sql(self, table: Table) -> dict[str, str]:
        """The statements that create a table and then its indexes, keyed by name."""
        made = {table.name: str(CreateTable(table).compile(dialect=self._dialect))}
        for index in sorted(table.indexes, key=str):
            made[str(index.name)] = str(CreateIndex(index).compile(dialect=self._dialect))
        return made

    def create(self, tables: Iterable[Table]) -> None:
        for table in tables:
            for sql in self.creation_sql(table).values():
                self.run_sql(sql)

    def add_missing_columns(self, table: Table) -> None:
        present = self.column_names(table)
        for column in table.columns:
            if column.name not in present:
                definition = CreateColumn(column).compile(dialect=self._dialect)
                self.run_sql(f"ALTER TABLE {self.backend.qualified(table)} ADD COLUMN {definition}")

    def drop(self, tables: Iterable[Table]) -> None:
        """Drop the tables, and any view that has the name of one of them."""
        views = {each.name for each in self.definitions() if each.kind == "view"}
        for table in tables:
            kind = "VIEW" if table.name in views else "TABLE"
            self.run_sql(f"DROP {kind} IF EXISTS {self.backend.qualified(table)}")

    def run_sql(self, sql: str) -> None:
        self._cursor.execute(sql)

    def allow_slow_statements(self) -> None:
        self.backend.allow_slow_statements(self._cursor)

    def discard(self) -> None:
        """Roll this transaction back when it ends."""
        self.commits = False

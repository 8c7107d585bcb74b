"""Inserting many rows into SQLite at about half the cost of `executemany`."""

import sqlite3
from collections.abc import Sequence
from functools import cache, reduce
from operator import iadd
from typing import Any

from sqlalchemy import LargeBinary, Table

from ledger.store.backend import Row, column_list

_ROWS_PER_STATEMENT = 100


def insert_rows(cursor: sqlite3.Cursor, table: Table, rows: Sequence[Row]) -> None:
    most_values = cursor.connection.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER)  # 999 until 3.32
    size = min(_ROWS_PER_STATEMENT, most_values // len(table.columns))
    in_groups = len(rows) - len(rows) % size
    for start in range(0, in_groups, size):
        cursor.execute(_insert_sql(table, size), _values(table, rows[start : start + size]))
    if in_groups < len(rows):
        cursor.executemany(_insert_sql(table, 1), rows[in_groups:])


def _values(table: Table, rows: Sequence[Row]) -> list[Any]:
    values: list[Any] = reduce(iadd, rows, [])
    width = len(rows[0])
    # sqlite3 binds a bytearray faster than bytes, for which it first searches for an adapter.
    for column in _binary_columns(table):
        values[column::width] = [value and bytearray(value) for value in values[column::width]]
    return values


@cache
def _binary_columns(table: Table) -> list[int]:
    return [index for index, each in enumerate(table.columns) if isinstance(each.type, LargeBinary)]


@cache
def _insert_sql(table: Table, rows: int) -> str:
    # OR FAIL avoids a statement journal. That is safe because any failure ends the transaction.
    values = ", ".join([f"({', '.join('?' * len(table.columns))})"] * rows)
    return f"INSERT OR FAIL INTO {table.name} ({column_list(table)}) VALUES {values}"  # noqa: S608

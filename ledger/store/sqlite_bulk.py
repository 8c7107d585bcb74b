"""Inserting many rows into SQLite at about half the cost of `executemany`."""

import sqlite3
from collections.abc import Sequence
from functools import cache
from itertools import chain

from sqlalchemy import Table

from ledger.store.backend import Row, column_list

_ROWS_PER_STATEMENT = 100

# sqlite3 binds a bytearray at once, but for bytes first fails two searches for an adapter. The
# stored value is the same.
sqlite3.register_adapter(bytes, bytearray)


def insert_rows(cursor: sqlite3.Cursor, table: Table, rows: Sequence[Row]) -> None:
    in_groups = len(rows) - len(rows) % _ROWS_PER_STATEMENT
    for start in range(0, in_groups, _ROWS_PER_STATEMENT):
        values = list(chain.from_iterable(rows[start : start + _ROWS_PER_STATEMENT]))
        cursor.execute(_insert_sql(table, _ROWS_PER_STATEMENT), values)
    if in_groups < len(rows):
        cursor.executemany(_insert_sql(table, 1), rows[in_groups:])


@cache
def _insert_sql(table: Table, rows: int) -> str:
    # OR FAIL needs no journal of its own for the statement. Any failure ends the transaction.
    values = ", ".join([f"({', '.join('?' * len(table.columns))})"] * rows)
    return f"INSERT OR FAIL INTO {table.name} ({column_list(table)}) VALUES {values}"  # noqa: S608

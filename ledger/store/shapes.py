"""Whether tables are still as they were created.

A changed type, key or collation, or an added trigger, changes answers without changing any row.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sqlalchemy import Table

from ledger.store.backend import Definition
from ledger.store.session import Session
from ledger.text import quoted

_WORD = re.compile(r"\w+")
_TRIGGER_NAME = re.compile(r"CREATE TRIGGER (\w+)")


class Departure(NamedTuple):
    table: Table
    fault: str


def has_columns(session: Session, *tables: Table) -> bool:
    """Whether each table is there, with its own columns and no others."""
    present = session.table_names()
    return all(
        table.name in present and session.column_names(table) == table.columns.keys()
        for table in tables
    )


def departures(
    session: Session, tables: Iterable[Table], own: Iterable[str] = ()
) -> Iterator[Departure]:
    """`own` holds the SQL of the triggers that belong there. An added index does no harm."""
    found = session.definitions()
    allowed = set(_TRIGGER_NAME.findall("\n".join(own)))
    for table in tables:
        its_own = [each for each in found if each.table == table.name]
        for fault in _faults(session, table, its_own, allowed):
            yield Departure(table, fault)


def _faults(
    session: Session, table: Table, found: list[Definition], allowed: set[str]
) -> Iterator[str]:
    spelled = {each.name: _words(each.sql) for each in found if each.kind in {"table", "index"}}
    for name, sql in session.creation_sql(table).items():
        if spelled.get(name) != _words(sql):
            yield f"`{name}` is {'defined otherwise' if name in spelled else 'missing'}"
    for each in found:
        if each.kind not in {"table", "index"} and each.name not in allowed:
            yield f"`{table.name}` has the {each.kind} {quoted(each.name)} added to it"


def _words(sql: str) -> list[str]:
    return _WORD.findall(sql.lower())

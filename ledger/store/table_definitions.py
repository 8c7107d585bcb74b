"""Whether tables are still as they were created.

A changed type, key or collation, or an added trigger, changes answers without changing any row.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sqlalchemy import Table

from ledger.store.backend import Definition
from ledger.store.session import Session
from ledger.wording import Message

_WORD = re.compile(r"\w+")
_TRIGGER_NAME = re.compile(r"CREATE TRIGGER (\w+)")


class DefinitionChange(NamedTuple):
    table: Table
    fault: Message


def has_columns(session: Session, *tables: Table) -> bool:
    """Whether each table is there, with its own columns and no others."""
    present = session.table_names()
    return all(
        table.name in present and session.column_names(table) == table.columns.keys()
        for table in tables
    )


def definition_changes(
    session: Session, tables: Iterable[Table], own: Iterable[str] = ()
) -> Iterator[DefinitionChange]:
    """How the tables differ from their definitions. An added index is harmless and is ignored.

    `own` holds the SQL of the triggers that the tables are meant to have.
    """
    found = session.definitions()
    allowed = set(_TRIGGER_NAME.findall("\n".join(own)))
    for table in tables:
        its_own = [each for each in found if each.table == table.name]
        for fault in _faults(session, table, its_own, allowed):
            yield DefinitionChange(table, fault)


def _faults(
    session: Session, table: Table, found: list[Definition], allowed: set[str]
) -> Iterator[Message]:
    stored = {each.name: _words(each.sql) for each in found if each.kind in {"table", "index"}}
    for name, sql in session.creation_sql(table).items():
        if stored.get(name) != _words(sql):
            code = "audit.definition_changed" if name in stored else "audit.definition_missing"
            yield Message(code, name=name)
    for each in found:
        if each.kind not in {"table", "index"} and each.name not in allowed:
            yield Message(
                "audit.definition_added", table=table.name, kind=each.kind, name=each.name
            )


def _words(sql: str) -> list[str]:
    return _WORD.findall(sql.lower())

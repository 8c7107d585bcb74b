"""Comparing each stored projection with the one that a replay of the log made."""

from collections.abc import Iterator
from itertools import chain, islice, zip_longest

from sqlalchemy import Table

from ledger.audit.faults import AuditError, bad_table
from ledger.store.backend import Row
from ledger.store.session import Session
from ledger.store.table_definitions import has_columns
from ledger.text import quoted
from ledger.wording import Message
from projections.audit.merkle_cache import expected_rows
from projections.audit.stored_rows import UnreadableRowError, in_pages, row_count, rows_in_order
from projections.building.tables import LAYOUT, projection_state, subtrees

# Two values of these types are equal only if their types are too, as 1 and 1.0 are not.
_EXACT_TYPES = frozenset({int, str, bytes, type(None)})


def is_of_an_earlier_release(stored: Session) -> bool:
    """No query reads such projections: the first one rebuilds them. Any other layout is a fault."""
    _require_columns(stored, projection_state)
    match list(_stored_rows(stored, projection_state)):
        case [(int(layout), int())] if 0 < layout < LAYOUT:
            return True
        case [(layout, _), *_] if layout != LAYOUT:
            figures = {"table": projection_state.name, "found": layout, "expected": LAYOUT}
            raise bad_table(Message("audit.other_layout", **figures))
    return False


def require_whole_tail(stored: Session, last: int) -> None:
    """Without a checkpoint, the only sign of a truncated log is projections that go past it."""
    if not has_columns(stored, projection_state):
        return
    match next(_stored_rows(stored, projection_state), None):
        case (_, int(reached)) if reached > last:
            raise AuditError(
                Message("audit.tail_cut", sequence=last + 1, reached=reached),
                "remedy.tail_cut",
                sequence=last + 1,
                table=projection_state.name,
            )


def compared(stored: Session, table: Table, replayed: Iterator[Row]) -> Iterator[list[Row]]:
    """Give pages of the table while both sides agree in value and in type, and then raise."""
    _require_columns(stored, table)
    expected = chain(replayed, expected_rows(stored)) if table is subtrees else replayed
    count = 0
    for page in in_pages(_stored_rows(stored, table)):
        _require_same(table, page, list(islice(expected, len(page))))
        count += len(page)
        yield page
    _require_same(table, [], list(islice(expected, 1)))
    if row_count(stored, table) != count:
        raise bad_table(Message("audit.bad_keys", table=table.name))


def _require_same(table: Table, page: list[Row], replayed: list[Row]) -> None:
    if page == replayed and _EXACT_TYPES.issuperset(map(type, chain.from_iterable(page))):
        return
    for found, expected in zip_longest(page, replayed):
        if found != expected or list(map(type, found)) != list(map(type, expected)):
            raise bad_table(_difference(table, found, expected))


def _require_columns(stored: Session, table: Table) -> None:
    if not has_columns(stored, table):
        raise bad_table(Message("audit.other_columns", table=table.name))


def _stored_rows(stored: Session, table: Table) -> Iterator[Row]:
    row = None
    try:
        for row in rows_in_order(stored, table):
            yield row
    except UnreadableRowError:
        if row:
            fault = Message("audit.row_unreadable", table=table.name, key=_key(table, row))
        else:
            fault = Message("audit.first_row_unreadable", table=table.name)
        raise bad_table(fault) from None


def _difference(table: Table, found: Row | None, expected: Row | None) -> Message:
    width = len(table.primary_key)
    if found and expected and found[:width] == expected[:width]:
        name, value, wanted = next(
            (name, value, wanted)
            for name, value, wanted in zip(table.columns.keys(), found, expected, strict=True)
            if value != wanted or type(value) is not type(wanted)
        )
        return Message(
            "audit.row_changed",
            table=table.name,
            key=_key(table, found),
            column=name,
            found=_shown(value),
            expected=_shown(wanted),
        )
    if found and (expected is None or _sorts_before(found[:width], expected[:width])):
        return Message("audit.row_added", table=table.name, key=_key(table, found))
    return Message("audit.row_missing", table=table.name, key=_key(table, expected or ()))


def _sorts_before(key: Row, other: Row) -> bool:
    try:
        return key < other
    except TypeError:  # a key of the wrong type is a stray row, wherever it sorts
        return True


def _key(table: Table, row: Row) -> list[Message]:
    columns = zip(table.primary_key.columns.keys(), row, strict=False)
    return [Message("audit.key_part", column=name, value=_shown(value)) for name, value in columns]


def _shown(value: object) -> str:
    match value:
        case None:
            return "NULL"
        case int() | float():
            return str(value)
        case bytes():
            return Message("audit.bytes", text=value.decode(errors="replace"))
        case _:
            return quoted(value)

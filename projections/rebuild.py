"""Making the projections and snapshots anew from the log, which is only read."""

from collections.abc import Iterable

from sqlalchemy import Table

from ledger.aggregates import Aggregate, new_aggregate
from ledger.store import codec
from ledger.store.log import Record
from ledger.store.session import Session
from ledger.store.statements import Statement
from projections.projector import Projector
from projections.tables import CACHES

_EVENTS_PER_WRITE = 5_000


def rebuild(session: Session, records: Iterable[Record]) -> int:
    """Replace the session's projections with those of `records`, and give the last position.

    Memory grows with the number of accounts, not with the number of events.
    """
    _empty_caches(session)
    projector = Projector(session)
    aggregates: dict[str, Aggregate] = {}
    sequence = 0
    for record in records:
        recorded, sequence = codec.decode(record), record.sequence
        aggregate = aggregates.get(record.stream)
        if aggregate is None:
            aggregate = aggregates[record.stream] = new_aggregate(record.stream)
        projector.project(recorded, aggregate, aggregate.apply(recorded))
        if sequence % _EVENTS_PER_WRITE == 0:
            projector.write_rows()
    projector.finish(sequence)
    return sequence


def misshapen_caches(session: Session) -> list[Table]:
    """The tables that are missing, or have other columns than they should."""
    present = session.table_names()
    return [
        table
        for table in CACHES
        if table.name not in present or session.column_names(table) != table.columns.keys()
    ]


def _empty_caches(session: Session) -> None:
    misshapen = misshapen_caches(session)
    session.drop(misshapen)
    session.create(misshapen)
    # On PostgreSQL a reader keeps its view through a DELETE, but not through a DROP.
    for table in CACHES:
        session.execute(Statement(table.delete))

"""Rebuilding the projections and snapshots from the log, which is only read."""

from collections.abc import Iterable

from ledger.aggregates import Aggregate, new_aggregate
from ledger.audit.chain import checked
from ledger.progress import Progress, silently
from ledger.store import codec, log
from ledger.store.backend import Row
from ledger.store.session import Session
from ledger.store.sql import SqlStatement
from ledger.store.table_definitions import definition_changes
from projections.building.projector import Projector
from projections.building.tables import CACHES, RETIRED_INDEXES

_EVENTS_PER_WRITE = 5_000


def rebuild(session: Session, records: Iterable[Row]) -> int:
    """Replace the session's projections with those of `records`, and give the last position.

    Memory grows with the number of accounts, not with the number of events.
    """
    _empty_caches(session)
    projector = Projector(session)
    aggregates: dict[str, Aggregate] = {}
    sequence = 0
    for recorded in map(codec.decode, records):
        sequence, stream = recorded.sequence, recorded.originator_id
        aggregate = aggregates.get(stream)
        if aggregate is None:
            aggregate = aggregates[stream] = new_aggregate(stream)
        projector.project(recorded, aggregate, aggregate.apply(recorded))
        if sequence % _EVENTS_PER_WRITE == 0:
            projector.write_rows()
    projector.finish()
    return sequence


def rebuild_in_place(session: Session, progress: Progress = silently) -> int:
    """Rebuild from the session's own log. A broken chain must not replace correct figures."""
    last = log.head(session).sequence
    return rebuild(session, checked(progress(log.records(session, 0, last), last, "Rebuilding")))


def _empty_caches(session: Session) -> None:
    found = {(each.table, each.name) for each in session.definitions()}
    outdated = [table for index, table in RETIRED_INDEXES.items() if index in found]
    to_recreate = list(
        dict.fromkeys([*outdated, *(it for it, _ in definition_changes(session, CACHES))])
    )
    if not session.creates_the_ledger:  # tables that predate the ledger are not ours to drop
        session.drop(to_recreate)
    session.create(to_recreate)
    # On PostgreSQL a reader keeps its view through a DELETE, but not through a DROP.
    for table in CACHES:
        session.execute(SqlStatement(table.delete))

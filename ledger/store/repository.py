"""Loading an aggregate from its snapshot and its later events.

A snapshot is only a cache. One that cannot be read is ignored, and its whole stream is replayed.
"""

from collections.abc import Iterable
from typing import Any

from sqlalchemy import ColumnElement, exists, select

from ledger.aggregates import Aggregate, new_aggregate
from ledger.errors import DamagedCacheError
from ledger.store import codec, log
from ledger.store.schema import events, snapshots
from ledger.store.session import Session
from ledger.store.sql import SqlStatement, is_one_of, keys, pack, text


def load(session: Session, stream: str) -> Aggregate:
    """A stream without events gives an aggregate at version zero."""
    snapshot = session.first(_snapshot, stream=stream)
    aggregate = (_restored(*snapshot) if snapshot else None) or new_aggregate(stream)
    for record in log.of_stream(session, stream, after=aggregate.version):
        aggregate.apply(codec.decode(record))
    return aggregate


def load_current(session: Session, streams: Iterable[str]) -> dict[str, Aggregate]:
    """In one query, those of the aggregates whose snapshots are up to date."""
    restored = (_restored(*it) for it in session.rows(_current_snapshots, wanted=pack(streams)))
    return {aggregate.id: aggregate for aggregate in restored if aggregate}


def _restored(stream: str, version: int, state: bytes) -> Aggregate | None:
    aggregate = new_aggregate(stream)
    try:
        aggregate.restore(version, state)
    except (ValueError, TypeError, DamagedCacheError):
        return None
    return aggregate


def _has_event(version: ColumnElement[int]) -> ColumnElement[bool]:
    return exists().where(events.c.stream == snapshots.c.stream, events.c.version == version)


# A snapshot whose version is not in the log is ignored. An event appended after it would leave a
# permanent gap in the stream.
@SqlStatement
def _snapshot() -> Any:
    is_in_log = _has_event(snapshots.c.version)
    return select(snapshots).where(snapshots.c.stream == text("stream"), is_in_log)


@SqlStatement
def _current_snapshots() -> Any:
    return select(snapshots).where(
        is_one_of(snapshots.c.stream, keys("wanted")),
        _has_event(snapshots.c.version),
        ~_has_event(snapshots.c.version + 1),
    )

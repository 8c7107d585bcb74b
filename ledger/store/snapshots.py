"""The latest snapshot of each aggregate. Snapshots are a cache and can be rebuilt from the log."""

from collections.abc import Iterable, Sequence
from typing import Any
from uuid import UUID

from eventsourcing.persistence import AggregateRecorder, ProgrammingError, StoredEvent
from sqlalchemy import ColumnElement, exists, select

from ledger.store.schema import events, snapshots
from ledger.store.session import Session
from ledger.store.sql import SqlStatement, is_one_of, keys, pack, text


class SnapshotRecorder(AggregateRecorder):
    def __init__(self, session: Session) -> None:
        self._session = session

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> None:
        raise ProgrammingError("Snapshots are written with the projections.")

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> Sequence[StoredEvent]:
        return [
            StoredEvent(stream, version, "snapshot", state)
            for stream, version, state in self._session.rows(_snapshot, stream=str(originator_id))
            if (gt is None or version > gt) and (lte is None or version <= lte)
        ]

    def select_current(self, streams: Iterable[str]) -> list[tuple[str, int, bytes]]:
        """In one query, the snapshots of those streams that have had no event since."""
        return self._session.rows(_current_snapshots, wanted=pack(streams))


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

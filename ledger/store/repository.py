"""Loading aggregates through `eventsourcing`'s repository and event stores."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from typing import Any

from eventsourcing.application import AggregateNotFoundError, LocalNotificationLog, Repository
from eventsourcing.persistence import EventStore, JSONTranscoder, Mapper, StoredEvent

from ledger.aggregates import Aggregate, new_aggregate
from ledger.errors import DamagedCacheError
from ledger.events import Recorded
from ledger.store import codec
from ledger.store.recorder import EventRecord, LogRecorder
from ledger.store.session import Session
from ledger.store.snapshots import SnapshotRecorder

MOST_EVENTS_TO_FOLLOW = 1_000


class Aggregates:
    """The aggregates as one transaction sees them."""

    def __init__(self, session: Session) -> None:
        self._log = LogRecorder(session)
        self._snapshots = SnapshotRecorder(session)

    def get(self, stream: str) -> Aggregate | None:
        try:
            try:
                return self._fold(self._with_snapshots, stream)
            except DamagedCacheError:
                return self._fold(Repository(self._events), stream)
        except AggregateNotFoundError:
            return None

    def get_current(self, streams: Iterable[str]) -> dict[str, Aggregate]:
        """The aggregates whose snapshots are up to date, in one query. `get` loads the others."""
        found = {}
        for stream, version, state in self._snapshots.select_current(streams):
            with suppress(DamagedCacheError):
                found[stream] = _restored(stream, version, state)
        return found

    def streams_changed(self, after: int, until: int) -> set[str]:
        """The streams with events in a range of at most `MOST_EVENTS_TO_FOLLOW` positions."""
        notifications = LocalNotificationLog(self._log, section_size=MOST_EVENTS_TO_FOLLOW)
        found = notifications.select(after + 1, MOST_EVENTS_TO_FOLLOW, until)
        return {str(notification.originator_id) for notification in found}

    @cached_property
    def _events(self) -> EventStore[str]:
        return EventStore(_MAPPER, self._log)

    @cached_property
    def _with_snapshots(self) -> Repository[str]:
        return Repository(self._events, snapshot_store=EventStore(_MAPPER, self._snapshots))

    @staticmethod
    def _fold(repository: Repository[str], stream: str) -> Aggregate:
        def project(aggregate: Aggregate | None, history: Iterable[Any]) -> Aggregate | None:
            for step in history:
                if isinstance(step, Recorded):
                    aggregate = aggregate or new_aggregate(stream)
                    aggregate.apply(step)
                else:
                    aggregate = _restored(stream, step.originator_version, step.state)
            return aggregate

        return repository.get(stream, projector_func=project)


class _EventMapper(Mapper[str]):
    def to_domain_event(self, stored_event: StoredEvent) -> Any:
        """An event comes back in its envelope. A snapshot stays bytes for its aggregate to read."""
        if isinstance(stored_event, EventRecord):
            return codec.decode(stored_event.record)
        return stored_event


_MAPPER = _EventMapper(JSONTranscoder())


def _restored(stream: str, version: int, state: bytes) -> Aggregate:
    aggregate = new_aggregate(stream)
    try:
        aggregate.restore(version, state)
    except (ValueError, TypeError) as error:
        raise DamagedCacheError from error
    return aggregate

"""`eventsourcing`'s recorder interface over the hashed log, for reading only."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from threading import Event
from typing import Any
from uuid import UUID

from eventsourcing.persistence import (
    ApplicationRecorder,
    Notification,
    ProgrammingError,
    StoredEvent,
    Subscription,
)
from sqlalchemy import Select

from ledger.errors import ConflictError, InputError
from ledger.store import log
from ledger.store.backend import Row
from ledger.store.database import Database
from ledger.store.log import Record
from ledger.store.schema import events
from ledger.store.session import Session
from ledger.store.sql import SqlStatement, keys, number, pack

READ_ONLY = "eventsourcing only reads the ledger. Record commands with Ledger.apply."

_NO_BOUND = 2**62
_EVENTS_PER_POLL = 1_000
_SECONDS_BETWEEN_POLLS = 0.1


@dataclass(frozen=True)
class EventRecord(Notification):
    """A stored event as read back, with its whole record."""

    record: Record


class LogRecorder(ApplicationRecorder):
    def __init__(self, database: Database) -> None:
        self.database = database

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> Sequence[int]:
        """A `StoredEvent` has no actor, command or times, so the log cannot take it."""
        raise ProgrammingError(READ_ONLY)

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> Sequence[StoredEvent]:
        with self.database.reading() as session:
            rows = session.rows(
                _newest_first if desc else _oldest_first,
                stream=str(originator_id),
                after=-1 if gt is None else gt,
                until=_NO_BOUND if lte is None else lte,
                limit=_NO_BOUND if limit is None else limit,
            )
        return _as_events(rows)

    def select_notifications(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> Sequence[Notification]:
        after, until = (start or 0) - inclusive_of_start, _NO_BOUND if stop is None else stop
        with self.database.reading() as session:
            return _notifications(session, after, until, limit, topics)

    def max_notification_id(self) -> int | None:
        with self.database.reading() as session:
            return log.head(session).sequence or None

    def subscribe(self, gt: int | None = None, topics: Sequence[str] = ()) -> "LogSubscription":
        return LogSubscription(self, gt or 0, topics)


class LogSubscription(Subscription[LogRecorder]):
    """The events after a position, and then each new one, until any thread calls `stop`.

    It polls, because SQLite cannot notify another process, and nor can a PostgreSQL standby. No
    transaction stays open between polls.
    """

    def __init__(self, recorder: LogRecorder, after: int, topics: Sequence[str]) -> None:
        super().__init__(recorder, after, topics)
        self._unread: deque[Notification] = deque()
        self._stopped = Event()
        with recorder.database.reading() as session:
            if after > (last := log.head(session).sequence):
                raise InputError("feed.past_the_end", field="gt", last=last, after=after)
            self._position, self._hash = after, log.hash_at(session, after)

    def stop(self) -> None:
        super().stop()
        self._stopped.set()

    def __next__(self) -> Notification:
        while not self._stopped.is_set():
            if self._unread:
                return self._unread.popleft()
            if not self._poll():
                self._stopped.wait(_SECONDS_BETWEEN_POLLS)
        raise StopIteration

    def _poll(self) -> bool:
        """Read the next part of the log, and say whether there was one."""
        after = self._position
        with self._recorder.database.reading() as session:
            # A restore or a failover can put other events at positions that were already read.
            if log.hash_at(session, after) != self._hash:
                raise ConflictError("feed.log_changed", field="gt", after=after)
            until = min(log.head(session).sequence, after + _EVENTS_PER_POLL)
            if until == after:
                return False
            found = _notifications(session, after, until, _EVENTS_PER_POLL, self._topics)
            self._position, self._hash = until, log.hash_at(session, until)
        self._unread.extend(found)
        return True


def _notifications(
    session: Session, after: int, until: int, limit: int, topics: Sequence[str]
) -> list[EventRecord]:
    bounds = {"after": after, "until": until, "limit": limit}
    return _as_events(session.rows(_by_topic if topics else _all, topics=pack(topics), **bounds))


def _as_events(rows: list[Row]) -> list[EventRecord]:
    found = map(Record._make, rows)
    return [EventRecord(it.stream, it.version, it.topic, it.state, it.sequence, it) for it in found]


def _part_of_stream() -> Select[Any]:
    return log.stream_query().where(events.c.version <= number("until")).limit(number("limit"))


_oldest_first = SqlStatement(lambda: _part_of_stream().order_by(events.c.version))
_newest_first = SqlStatement(lambda: _part_of_stream().order_by(events.c.version.desc()))
_all = SqlStatement(log.page_query)
_by_topic = SqlStatement(lambda: log.page_query().where(events.c.topic.in_(keys("topics"))))

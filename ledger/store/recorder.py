"""`eventsourcing`'s recorder interface over the hashed log."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from threading import Event
from typing import Any
from uuid import UUID

from eventsourcing.persistence import (
    ApplicationRecorder,
    IntegrityError,
    Notification,
    ProgrammingError,
    StoredEvent,
    Subscription,
)
from sqlalchemy import select

from ledger.errors import ConflictError, InputError, StorageError
from ledger.store import log
from ledger.store.backend import Row
from ledger.store.database import Database
from ledger.store.log import Head, Record
from ledger.store.schema import events
from ledger.store.session import Session
from ledger.store.sql import SqlStatement, keys, number, pack, text

READ_ONLY = "eventsourcing only reads the ledger. Record commands with Ledger.apply."

_NO_BOUND = 2**62
_EVENTS_PER_POLL = 1_000
_SECONDS_BETWEEN_POLLS = 0.1


@dataclass(frozen=True)
class EventRecord(Notification):
    """A stored event as read back, with its whole record."""

    record: Record


class LogConflictError(IntegrityError, StorageError):
    """A stream's version or a command's id is in the log already."""


class LogRecorder(ApplicationRecorder):
    """With a database it opens its own transactions. With a session it joins that one."""

    def __init__(self, store: Database | Session) -> None:
        self._store = store

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> Sequence[int]:
        """A `StoredEvent` has no actor, command or times, so the log takes rows by `append`."""
        raise ProgrammingError(READ_ONLY)

    def append(self, rows: Sequence[Row]) -> Head:
        with self._store.writing() as session:
            try:
                return log.append(session, rows)
            except session.backend.integrity_error:
                raise LogConflictError("store.clash") from None

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> Sequence[StoredEvent]:
        return self._select(
            _stream_events(newest_first=desc),
            stream=str(originator_id),
            after=-1 if gt is None else gt,
            until=_NO_BOUND if lte is None else lte,
            limit=_NO_BOUND if limit is None else limit,
        )

    def select_notifications(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> Sequence[Notification]:
        return self._select(
            _notifications(by_topic=bool(topics)),
            after=(start or 0) - inclusive_of_start,
            until=_NO_BOUND if stop is None else stop,
            limit=limit,
            topics=pack(topics),
        )

    def max_notification_id(self) -> int | None:
        with self._store.reading() as session:
            return log.head(session).sequence or None

    def subscribe(self, gt: int | None = None, topics: Sequence[str] = ()) -> "LogSubscription":
        return LogSubscription(self._store, gt or 0, topics)

    def _select(self, statement: SqlStatement, **parameters: Any) -> list[EventRecord]:
        with self._store.reading() as session:
            found = map(Record._make, session.rows(statement, **parameters))
        return [EventRecord(r.stream, r.version, r.topic, r.state, r.sequence, r) for r in found]


class LogSubscription(Subscription[LogRecorder]):
    """The events after a position, and then each new one, until any thread calls `stop`.

    It polls, because SQLite cannot notify another process, and nor can a PostgreSQL standby. No
    transaction stays open between polls.
    """

    def __init__(self, store: Database | Session, after: int, topics: Sequence[str]) -> None:
        super().__init__(LogRecorder(store), after, topics)
        self._store = store
        self._unread: deque[Notification] = deque()
        self._stopped = Event()
        with store.reading() as session:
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
        with self._store.reading() as session:
            # A restore or a failover can put other events at positions that were already read.
            if log.hash_at(session, after) != self._hash:
                raise ConflictError("feed.log_changed", field="gt", after=after)
            until = min(log.head(session).sequence, after + _EVENTS_PER_POLL)
            if until == after:
                return False
            found = LogRecorder(session).select_notifications(
                after + 1, _EVENTS_PER_POLL, until, self._topics
            )
            self._position, self._hash = until, log.hash_at(session, until)
        self._unread.extend(found)
        return True


@cache
def _stream_events(*, newest_first: bool) -> SqlStatement:
    version = events.c.version
    return SqlStatement(
        lambda: (
            select(events)
            .where(events.c.stream == text("stream"))
            .where(version > number("after"), version <= number("until"))
            .order_by(version.desc() if newest_first else version)
            .limit(number("limit"))
        )
    )


@cache
def _notifications(*, by_topic: bool) -> SqlStatement:
    topic_filter = [events.c.topic.in_(keys("topics"))] if by_topic else []
    return SqlStatement(lambda: log.page_query().where(*topic_filter))

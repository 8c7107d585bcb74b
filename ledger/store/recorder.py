"""`eventsourcing`'s recorder interface over the hashed log."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NoReturn
from uuid import UUID

from eventsourcing.persistence import ApplicationRecorder, IntegrityError, Notification, StoredEvent
from sqlalchemy import select

from ledger.errors import StorageError
from ledger.store import log
from ledger.store.backend import Row
from ledger.store.database import Database
from ledger.store.log import Head, Record
from ledger.store.schema import events
from ledger.store.session import Session
from ledger.store.statements import SqlStatement, keys, number, pack, text
from ledger.times import now

_NO_BOUND = 2**62


@dataclass(frozen=True, eq=False)
class EventRecord(Notification):
    """A stored event as read back, with its whole record."""

    record: Record

    def __eq__(self, other: object) -> bool:
        fields = ("originator_id", "originator_version", "topic", "state")
        return all(getattr(self, name) == getattr(other, name, None) for name in fields)

    def __hash__(self) -> int:
        return hash((self.originator_id, self.originator_version))


class LogConflictError(IntegrityError, StorageError):
    """A stream's version or a command's id is in the log already."""


class LogRecorder(ApplicationRecorder):
    """Given a database it runs its own transactions; given a session it joins that one."""

    def __init__(self, store: Database | Session) -> None:
        self._store = store

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> Sequence[int]:
        """Append events that come with no envelope. They take effect now, and have no command."""
        envelope = (1, now(), now(), "", "", None)
        last = self.append(
            [
                (event.originator_id, event.originator_version, event.topic, *envelope, event.state)
                for event in stored_events
            ]
        )
        return list(range(last.sequence - len(stored_events) + 1, last.sequence + 1))

    def append(self, unsealed: Sequence[Row]) -> Head:
        with self._store.writing() as session:
            try:
                return log.append(session, unsealed)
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

    def subscribe(self, gt: int | None = None, topics: Sequence[str] = ()) -> NoReturn:
        """Optional in the interface, and absent from `eventsourcing`'s own SQLite recorder too."""
        raise NotImplementedError("follow the log with select_notifications")

    def _select(self, statement: SqlStatement, **parameters: Any) -> list[EventRecord]:
        with self._store.reading() as session:
            found = map(Record._make, session.rows(statement, **parameters))
        return [EventRecord(r.stream, r.version, r.topic, r.state, r.sequence, r) for r in found]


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

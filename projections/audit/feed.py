"""Following the log: the events after a position, in the order they were recorded.

Positions have no gaps and become visible in order, so a follower that remembers the last one it
handled misses nothing and sees nothing twice. A failover or a restore can give a position to
another event, so a follower also gives that event's hash, which covers every event before it.
"""

import json
import re
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from ledger.errors import ConflictError, DamagedLogError, InputError
from ledger.store import log
from ledger.store.schema import events
from ledger.store.statements import SqlStatement, text
from ledger.streams import account_stream
from ledger.times import datetime_of
from ledger.wording import Message
from projections.as_of.customers import customer_of
from projections.as_of.view import AsOfView

_HASH = re.compile(r"[0-9a-fA-F]{64}")


@dataclass(frozen=True)
class LoggedEvent:
    """`data` is the event as it is stored: fields at their defaults are left out."""

    sequence: int
    stream: str
    version: int
    topic: str
    schema_version: int
    at: datetime
    recorded_at: datetime
    actor: str
    command_id: str
    data: dict[str, Any]
    hash: str


def events_after(
    view: AsOfView,
    after: int,
    limit: int,
    account: str | None = None,
    *,
    after_hash: str | None = None,
) -> list[LoggedEvent]:
    """The next known events, or those of one account, whatever their effective time."""
    if after_hash is not None:
        _require_same_log(view, after, after_hash)
    if after > view.known:
        raise InputError("feed.past_the_end", field="after", last=view.known, after=after)
    if account is None:
        return list(map(logged, log.page(view.session, after, view.known, limit)))
    stream = account_stream(customer_of(view, account).account)
    rows = view.rows(_of_stream, stream=stream, after=after, until=view.known, limit=limit)
    return [logged(log.Record._make(row)) for row in rows]


def logged(record: log.Record) -> LoggedEvent:
    try:
        data = json.loads(record.state)
    except ValueError:
        raise DamagedLogError(record.sequence, Message("store.is_unreadable")) from None
    return LoggedEvent(
        sequence=record.sequence,
        stream=record.stream,
        version=record.version,
        topic=record.topic,
        schema_version=record.schema_version,
        at=datetime_of(record.effective_at),
        recorded_at=datetime_of(record.recorded_at),
        actor=record.actor,
        command_id=record.command_id,
        data=data,
        hash=record.hash.hex(),
    )


def _require_same_log(view: AsOfView, after: int, after_hash: str) -> None:
    if not _HASH.fullmatch(after_hash):
        raise InputError("feed.bad_hash", field="after_hash", given=after_hash)
    if bytes.fromhex(after_hash) != _hash_at(view, after):
        raise ConflictError("feed.log_changed", field="after_hash", after=after)


def _hash_at(view: AsOfView, sequence: int) -> bytes | None:
    if sequence == 0:
        return log.GENESIS_HASH
    is_in_log = sequence <= log.head(view.session).sequence  # a huge one cannot be looked up
    record = log.record_at(view.session, sequence) if is_in_log else None
    return record.hash if record else None


@SqlStatement
def _of_stream() -> Any:
    # Version order is position order, and it is the order of the stream's index.
    of_stream = log.page_query().where(events.c.stream == text("stream"))
    return of_stream.order_by(None).order_by(events.c.version)

"""Following the log: the events after a position, in the order they were recorded.

Positions have no gaps and become visible in order, so a follower that remembers the last one it
handled misses nothing and sees nothing twice. A failover or a restore can give a position to
another event, so a follower also gives that event's hash, which covers every event before it.
"""

import re
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from pydantic_core import from_json

from ledger.errors import ConflictError, DamagedLogError, InputError
from ledger.events import Recorded
from ledger.holdings import Holdings
from ledger.postings import Posting, customer_book
from ledger.store import codec, log
from ledger.streams import account_of, account_stream, is_account_stream
from ledger.times import datetime_of
from ledger.wording import Message
from projections.as_of.customers import customer_of
from projections.as_of.log_events import records_of_stream
from projections.as_of.view import AsOfView

_HASH = re.compile(r"[0-9a-fA-F]{64}")


@dataclass(frozen=True)
class LoggedEvent:
    """`data` is the event as it is stored, without the fields that have their default.

    `postings` sum to zero, and are empty if the event moves no money.
    """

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
    postings: tuple[Posting, ...] = ()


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
    return list(map(logged, records_of_stream(view.session, stream, after, view.known, limit)))


def logged(record: log.Record) -> LoggedEvent:
    try:
        data = from_json(record.state)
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
        postings=postings_of(codec.decode(record)) if is_account_stream(record.stream) else (),
    )


def postings_of(recorded: Recorded) -> tuple[Posting, ...]:
    """An event's net amount in each book that it changes, the customer's first."""
    moved = Holdings()
    for entry in recorded.event.entries():
        moved.add(entry)
    amounts = {customer_book(account_of(recorded.originator_id)): moved.cash} | moved.house
    return tuple(Posting(book, amount) for book, amount in amounts.items() if amount)


def _require_same_log(view: AsOfView, after: int, after_hash: str) -> None:
    if not _HASH.fullmatch(after_hash):
        raise InputError("feed.bad_hash", field="after_hash", given=after_hash)
    if bytes.fromhex(after_hash) != log.hash_at(view.session, after):
        raise ConflictError("feed.log_changed", field="after_hash", after=after)

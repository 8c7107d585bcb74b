"""The log: one gapless sequence of records, each hashed together with the hash before it."""

import os
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from hashlib import sha256
from struct import iter_unpack
from typing import Any, NamedTuple

from sqlalchemy import Select, select

from ledger.errors import DamagedLogError, InputError, StorageError
from ledger.store.backend import Row
from ledger.store.schema import events, starts_a_command
from ledger.store.session import Session
from ledger.store.sql import SqlStatement, is_one_of, keyed_numbers, keys, number, pack, text
from ledger.times import BEGINNING, Instant
from ledger.wording import Message

GENESIS_HASH = bytes(32)
SALT_BYTES = 16

_PAGE = 5_000


class Record(NamedTuple):
    """A row of the log.

    The random `salt` stops the holder of a proof from guessing a neighbouring event by its hash.
    """

    sequence: int
    stream: str
    version: int
    topic: str
    schema_version: int
    effective_at: Instant
    recorded_at: Instant
    actor: str
    command_id: str
    command_digest: bytes | None
    state: bytes
    salt: bytes
    hash: bytes


class Head(NamedTuple):
    sequence: int = 0
    recorded_at: Instant = BEGINNING
    hash: bytes = GENESIS_HASH


def hash_of(previous_hash: bytes, columns: Row) -> bytes:
    """The hash of a record, from its columns up to `salt`. No column holds a line feed."""
    seq, stream, version, topic, schema, at, recorded, actor, command, digest, state, salt = columns
    envelope = (
        f"{seq}\n{stream}\n{version}\n{topic}\n{schema}\n{at}\n{recorded}\n{actor}\n{command}\n"
        f"{digest.hex() if digest else ''}\n"
    )
    return sha256(b"".join((previous_hash, salt, envelope.encode(), state))).digest()


def append(session: Session, unhashed: Sequence[Row]) -> Head:
    """Number, salt and hash events, given as their columns from `stream` to `state`."""
    sequence, _, previous = last = head(session)
    salts, rows = iter_unpack(f"{SALT_BYTES}s", os.urandom(SALT_BYTES * len(unhashed))), []
    for columns, (salt,) in zip(unhashed, salts, strict=True):
        sequence += 1
        salted = (sequence, *columns, salt)
        previous = hash_of(previous, salted)
        rows.append((*salted, previous))
    try:
        session.insert(events, rows)
    except session.backend.integrity_error:  # A stream's version or a command's id is taken.
        raise StorageError("store.clash") from None
    return Head(sequence, Record._make(rows[-1]).recorded_at, previous) if rows else last


def head(session: Session) -> Head:
    return Head(*session.first(head_row) or ())


def record_at(session: Session, sequence: int) -> Record | None:
    return next(iter(page(session, after=sequence - 1, until=sequence, limit=1)), None)


def hash_at(session: Session, sequence: int) -> bytes | None:
    """The hash of the log up to a position, or None if the log is shorter."""
    if sequence == 0:
        return GENESIS_HASH
    is_in_log = sequence <= head(session).sequence  # a huge position cannot be looked up
    record = record_at(session, sequence) if is_in_log else None
    return record.hash if record else None


def page(session: Session, after: int, until: int, limit: int) -> list[Record]:
    return list(map(Record._make, session.rows(_page, after=after, until=until, limit=limit)))


def records(session: Session, after: int, until: int) -> Iterator[Record]:
    """The records in a range of positions, read a page at a time."""
    while found := page(session, after, until, _PAGE):
        yield from found
        after = found[-1].sequence


def of_stream(session: Session, stream: str, after: int) -> list[Row]:
    """A stream's records after a version."""
    return session.rows(_of_stream, stream=stream, after=after)


def hashes(session: Session, after: int, until: int) -> Iterator[bytes]:
    """The hashes in a range of positions, read a page at a time."""
    while found := session.rows(_hashes, after=after, until=until, limit=_PAGE):
        yield from (each for _, each in found)
        after = found[-1][0]


def records_at(session: Session, sequences: Iterable[int]) -> dict[int, Record]:
    rows = session.rows(_records_at, wanted=pack({str(each): each for each in sequences}))
    return {record.sequence: record for record in map(Record._make, rows)}


def first_record_of(session: Session, command_id: str) -> Record | None:
    row = session.first(_first_of_command, command_id=command_id)
    return Record._make(row) if row else None


def digests_of(session: Session, command_ids: Iterable[str]) -> dict[str, bytes]:
    """The content digest of each of these commands that is in the log, keyed by id."""
    return dict(session.rows(_digests, wanted=pack(command_ids)))


def known_at_time(session: Session, at: Instant, last: int) -> int:
    """The last position recorded by `at`. Recorded times never decrease, so bisection works."""

    def recorded_at(sequence: int) -> Instant:
        return _required(session, sequence).recorded_at

    return bisect_right(range(1, last + 1), at, key=recorded_at)


def known_at_position(session: Session, sequence: int, last: int) -> int:
    """The end of the last whole command at or before `sequence`.

    The events of a command are committed together, so no reader ever saw only some of them.
    """
    if not 0 <= sequence <= last:
        raise InputError("store.no_position", field="known_seq", sequence=sequence, last=last)
    if sequence == last:
        return last
    following = _required(session, sequence + 1)
    return (first_record_of(session, following.command_id) or following).sequence - 1


def _required(session: Session, sequence: int) -> Record:
    record = record_at(session, sequence)
    if record is None:
        raise DamagedLogError(sequence, Message("store.is_missing"))
    return record


@SqlStatement
def head_row() -> Any:
    newest_first = events.c.sequence.desc()
    columns = (events.c.sequence, events.c.recorded_at, events.c.hash)
    return select(*columns).order_by(newest_first).limit(1)


def page_query() -> Select[Any]:
    return (
        select(events)
        .where(events.c.sequence > number("after"), events.c.sequence <= number("until"))
        .order_by(events.c.sequence)
        .limit(number("limit"))
    )


def stream_query() -> Select[Any]:
    is_wanted = (events.c.stream == text("stream"), events.c.version > number("after"))
    return select(events).where(*is_wanted)


_of_stream = SqlStatement(lambda: stream_query().order_by(events.c.version))
_page = SqlStatement(page_query)
_hashes = SqlStatement(lambda: page_query().with_only_columns(events.c.sequence, events.c.hash))


@SqlStatement
def _records_at() -> Any:
    return select(events).where(
        is_one_of(events.c.sequence, select(keyed_numbers("wanted").c.value))
    )


@SqlStatement
def _first_of_command() -> Any:
    return select(events).where(events.c.command_id == text("command_id"), starts_a_command)


@SqlStatement
def _digests() -> Any:
    return select(events.c.command_id, events.c.command_digest).where(
        is_one_of(events.c.command_id, keys("wanted")), starts_a_command
    )

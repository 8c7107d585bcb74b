"""Events to stored bytes and back. A topic finds its class here, never by a Python path."""

from collections.abc import Callable
from functools import cache, lru_cache

from pydantic import ValidationError

from ledger.errors import DamagedLogError
from ledger.events import EVENT_TYPES, Event, Recorded
from ledger.store.backend import Row
from ledger.store.log import Record
from ledger.wording import Message


def encode(recorded: Recorded) -> Row:
    """The event's columns in the log, from `stream` to `state`."""
    event = recorded.event
    topic, schema, to_json = _writer_of(type(event))
    return (
        recorded.originator_id,
        recorded.originator_version,
        topic,
        schema,
        recorded.at,
        recorded.recorded_at,
        recorded.actor,
        recorded.command_id,
        recorded.command_digest,
        to_json(event, exclude_defaults=True),
    )


def decode(record: Record) -> Recorded:
    sequence, stream, version, topic, schema, at, recorded_at, actor, command, digest = record[:10]
    if (from_json := _reader_of(topic, schema)) is None:
        raise DamagedLogError(sequence, Message("store.is_unknown", topic=topic, version=schema))
    try:
        event = from_json(record.state)
    except ValidationError:
        raise DamagedLogError(sequence, Message("store.is_unreadable")) from None
    return Recorded(sequence, stream, version, at, recorded_at, actor, command, digest, event)


# These call pydantic's compiled serializer and validator directly, which is much faster.
@cache
def _writer_of(event_type: type[Event]) -> tuple[str, int, Callable[..., bytes]]:
    return event_type.TOPIC, event_type.SCHEMA, event_type.__pydantic_serializer__.to_json


@lru_cache
def _reader_of(topic: str, schema: int) -> Callable[[bytes], Event] | None:
    event_type = EVENT_TYPES.get(topic)
    if event_type is None or schema != event_type.SCHEMA:
        return None
    return event_type.__pydantic_validator__.validate_json

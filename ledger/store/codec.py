"""Events to stored bytes and back. A topic finds its class here, never by a Python path.

Both directions call pydantic's compiled code directly, which is much faster than a model's methods.
"""

from pydantic import ValidationError

from ledger.errors import DamagedLogError
from ledger.events import EVENT_TYPES, Recorded
from ledger.store.backend import Row
from ledger.wording import Message


def encode(recorded: Recorded) -> Row:
    """The event's columns in the log, from `stream` to `state`."""
    event = recorded.event
    return (
        recorded.originator_id,
        recorded.originator_version,
        event.TOPIC,
        event.SCHEMA,
        recorded.at,
        recorded.recorded_at,
        recorded.actor,
        recorded.command_id,
        recorded.command_digest,
        event.__pydantic_serializer__.to_json(event, exclude_defaults=True),
    )


def decode(record: Row) -> Recorded:
    """`record` is a `Record`, or a plain row of the log."""
    seq, stream, version, topic, schema, at, recorded, actor, command, digest, state = record[:11]
    kind = EVENT_TYPES.get(topic)
    if kind is None or schema != kind.SCHEMA:
        raise DamagedLogError(seq, Message("store.is_unknown", topic=topic, version=schema))
    try:
        event = kind.__pydantic_validator__.validate_json(state)
    except ValidationError:
        raise DamagedLogError(seq, Message("store.is_unreadable")) from None
    return Recorded(seq, stream, version, at, recorded, actor, command, digest, event)

"""Reading chosen events straight from the log, with no projection."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from sqlalchemy import select

from ledger.events import Event, Recorded
from ledger.store import codec, log
from ledger.store.schema import events
from ledger.store.session import Session
from ledger.store.sql import SqlStatement, is_one_of, keys, number, pack, text

_PAGE = 5_000


def events_at(session: Session, positions: Sequence[int]) -> Iterator[Recorded]:
    """In the order given. A position that the log lacks is left out."""
    for start in range(0, len(positions), _PAGE):
        page = positions[start : start + _PAGE]
        records = log.records_at(session, page)
        yield from (codec.decode(records[position]) for position in page if position in records)


def events_of_topics(
    session: Session, stream: str, kinds: Iterable[type[Event]], after: int, last: int
) -> list[Recorded]:
    """A stream's events of some types, in a range of positions."""
    topics = pack(each.TOPIC for each in kinds)
    rows = session.rows(_of_topics, stream=stream, topics=topics, after=after, last=last)
    return [codec.decode(log.Record._make(row)) for row in rows]


@SqlStatement
def _of_topics() -> Any:
    return (
        select(events)
        .where(events.c.stream == text("stream"), is_one_of(events.c.topic, keys("topics")))
        .where(events.c.sequence > number("after"), events.c.sequence <= number("last"))
        .order_by(events.c.version)
    )

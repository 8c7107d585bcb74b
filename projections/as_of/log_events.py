"""Reading chosen events straight from the log, with no projection."""

from collections.abc import Iterable, Iterator
from typing import Any

from sqlalchemy import Select

from ledger.events import Event, Recorded
from ledger.store import codec, log
from ledger.store.schema import events
from ledger.store.session import Session
from ledger.store.sql import SqlStatement, is_one_of, keys, pack, text
from projections.as_of.paging import batched

_PAGE = 5_000


def events_at(session: Session, positions: Iterable[int]) -> Iterator[Recorded]:
    """In the order given. A position that the log lacks is left out."""
    for page in batched(positions, _PAGE):
        records = log.records_at(session, page)
        yield from (codec.decode(records[position]) for position in page if position in records)


def records_of_stream(
    session: Session, stream: str, after: int, last: int, limit: int
) -> list[log.Record]:
    rows = session.rows(_of_stream, stream=stream, after=after, until=last, limit=limit)
    return list(map(log.Record._make, rows))


def events_of_topics(
    session: Session, stream: str, kinds: Iterable[type[Event]], after: int, last: int
) -> list[Recorded]:
    """A stream's events of some types, in a range of positions."""
    topics = pack(each.TOPIC for each in kinds)
    rows = session.rows(_of_topics, stream=stream, topics=topics, after=after, until=last)
    return list(map(codec.decode, rows))


def _in_stream() -> Select[Any]:
    # Version order is position order, and it is the order of the stream's index.
    of_stream = log.page_query().where(events.c.stream == text("stream"))
    return of_stream.order_by(None).order_by(events.c.version)


_of_stream = SqlStatement(_in_stream)


@SqlStatement
def _of_topics() -> Any:
    return _in_stream().where(is_one_of(events.c.topic, keys("topics"))).limit(None)

"""Every command that reached a close or a lock which was recorded before it.

This reads only the log. So it lists what earlier releases recorded too, and `verify` can count
without trusting a projection. The database scans the log once, and only candidates are decoded.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

from sqlalchemy import or_

from ledger.events import EVENT_TYPES, Event, Recorded
from ledger.events.base import Administrative, Retracting
from ledger.events.locks import PeriodLocked, PeriodRestated
from ledger.events.market import DayClosed
from ledger.events.retractions import EventCancelled
from ledger.rules.locks import NEVER, reach_of
from ledger.store import codec, log
from ledger.store.schema import events, starts_a_command
from ledger.store.session import Session
from ledger.store.sql import SqlStatement, number
from ledger.streams import MARKET_STREAM, account_or_none
from ledger.times import Instant, datetime_of, end_of
from projections.as_of.cancellations import cancelled_among
from projections.as_of.log_events import events_at, events_of_topics
from projections.as_of.paging import page_of
from projections.as_of.view import AsOfView

_PAGE = 5_000


@dataclass(frozen=True)
class BackdatedCommand:
    """`reaches` is the earliest time that it changed, and `restate` the reason that it gave.

    `sequence`, `topic` and `account` are those of its first event that changed the past.
    """

    command_id: str
    reaches: datetime
    recorded_at: datetime
    actor: str
    restate: str | None
    sequence: int
    topic: str
    account: str | None
    is_cancelled: bool


class Backdating(NamedTuple):
    first: Recorded
    reach: Instant
    reason: str | None


class _LogRange(NamedTuple):
    """The positions of whole commands that found the books closed until the same time."""

    after: int
    last: int
    closed_until: Instant


def backdated_commands(
    view: AsOfView, since: Instant, offset: int, limit: int | None
) -> list[BackdatedCommand]:
    """Those that reach a time in a period, in the order in which they were recorded."""
    found = (it for it in backdatings(view.session, 0, view.known) if since <= it.reach <= view.at)
    page = page_of(found, offset, limit)
    cancelled = cancelled_among(view, (it.first.command_id for it in page))
    return [
        BackdatedCommand(
            command_id=first.command_id,
            reaches=datetime_of(reach),
            recorded_at=datetime_of(first.recorded_at),
            actor=first.actor,
            restate=reason,
            sequence=first.sequence,
            topic=first.topic,
            account=account_or_none(first.originator_id),
            is_cancelled=first.command_id in cancelled,
        )
        for first, reach, reason in page
    ]


def backdatings(session: Session, after: int, last: int) -> Iterator[Backdating]:
    """The backdated commands in a range of positions."""
    seen = set()  # An early release could record a cancellation's events in two parts.
    for log_range in _log_ranges(session, after, last):
        for command_id, group in groupby(_candidates(session, log_range), attrgetter("command_id")):
            own = list(group)
            reach = reach_of(own, partial(events_at, session))
            if reach <= log_range.closed_until and command_id not in seen:
                seen.add(command_id)
                first = next((it for it in own if not it.event.is_derived), own[0])
                reasons = (it.event.reason for it in own if isinstance(it.event, PeriodRestated))
                yield Backdating(first, reach, next(reasons, None))


def _log_ranges(session: Session, after: int, last: int) -> Iterator[_LogRange]:
    in_force: dict[int, Instant] = {}  # The closes and the ends of locks, by position.
    closed_until = NEVER
    topics = (DayClosed, PeriodLocked, EventCancelled)
    for each in events_of_topics(session, MARKET_STREAM, topics, 0, last):
        if isinstance(each.event, Retracting):
            in_force.pop(each.event.event, None)
        else:
            lock = each.event if isinstance(each.event, PeriodLocked) else None
            in_force[each.sequence] = end_of(lock.through) if lock else each.at
        if (moved_to := max(in_force.values(), default=NEVER)) != closed_until:
            if each.sequence > after:
                following = session.first(_next_command, after=each.sequence, until=last, limit=1)
                end = following[0] - 1 if following else last
                yield _LogRange(after, end, closed_until)
                after = end
            closed_until = moved_to
    yield _LogRange(after, last, closed_until)


def _candidates(session: Session, log_range: _LogRange) -> Iterator[Recorded]:
    after, last, closed_until = log_range
    while closed_until != NEVER and after < last:
        rows = session.rows(
            _early_or_far_reaching, after=after, until=last, at=closed_until, limit=_PAGE
        )
        yield from (codec.decode(log.Record._make(row)) for row in rows)
        after = rows[-1][0] if len(rows) == _PAGE else last


def _may_reach_before_its_time(kind: type[Event]) -> bool:
    has_facts = kind.facts is not Event.facts and not issubclass(kind, Administrative)
    return has_facts or issubclass(kind, Retracting)


@SqlStatement
def _early_or_far_reaching() -> Any:
    topics = [topic for topic, kind in EVENT_TYPES.items() if _may_reach_before_its_time(kind)]
    topics.append(PeriodRestated.TOPIC)
    is_early = events.c.effective_at <= number("at")
    return log.page_query().where(or_(is_early, *(events.c.topic == it for it in topics)))


@SqlStatement
def _next_command() -> Any:
    return log.page_query().with_only_columns(events.c.sequence).where(starts_a_command)

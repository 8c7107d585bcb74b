"""The market's facts as known at a position in the log, read by index.

A query about one moment reads only the fact in force. A query that moves through time loads a
segment of the timeline, and a longer one each time that it leaves the loaded segment.
"""

import json
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable
from operator import eq
from typing import Any, NamedTuple, TypeVar

from sqlalchemy import ColumnElement, FromClause, Integer, Select, and_, cast, func, select

from ledger.errors import DamagedCacheError
from ledger.facts import Dated, Fact, Series, Timelines
from ledger.series import EDITION, LISTING
from ledger.store.backend import Row
from ledger.store.session import Session
from ledger.store.sql import SqlStatement, keyed_numbers, number, pack, text
from ledger.times import BEGINNING, FOREVER, Instant
from projections.building.tables import facts, is_retracted, market_changes

T = TypeVar("T")
Name = tuple[str, str]  # of a timeline: its series and key

# What `timelines_of` reads, and the order of a timeline.
FACT_COLUMNS = facts.c["series", "key", "at", "announced_at", "sequence", "is_date_alone", "value"]
_PLACE = facts.c["at", "announced_at", "sequence"]

_SEEKS_BEFORE_LOADING = 4
# The reach of a segment is how many facts it takes on either side of a time.
_FIRST_REACH, _GROWTH, _WHOLE_TIMELINE = 2, 4, 2**60


class _Segment(NamedTuple):
    """It has the fact in force at `first`, and all that follow it up to `last`."""

    first: Instant
    last: Instant
    facts: Timelines
    reach: int = _FIRST_REACH


class LoadedFacts:
    """What has been read of the market's facts. Later queries can share it: see `MarketCache`."""

    def __init__(self) -> None:
        self.misses: Counter[Name] = Counter()
        self.segments: dict[Name, _Segment] = {}
        self.whole_series: dict[str, Timelines] = {}


class MarketFacts:
    def __init__(self, session: Session, known: int) -> None:
        self.loaded = LoadedFacts()
        self._session = session
        self._known = known
        self._spans: list[tuple[Instant, Instant]] = []
        self._is_walking = False

    def latest(self, series: Series[T], key: str, at: Instant = FOREVER) -> Dated[T] | None:
        loaded = self._covering(series, key, at, at) or self._seek(series, key, at)
        return loaded.latest(series, key, at)

    def between(
        self, series: Series[T], key: str, after: Instant = BEGINNING - 1, until: Instant = FOREVER
    ) -> list[Dated[T]]:
        if loaded := self._covering(series, key, after, until):
            return loaded.between(series, key, after, until)
        return _dated(series, self._rows(_between, series, key=key, after=after, at=until))

    def keys(self, series: Series[Any]) -> list[str]:
        """Callers then ask about each key, so this loads the whole series."""
        return self._whole(series).keys(series)

    def steady_span(self, at: Instant) -> tuple[Instant, Instant]:
        if not self._is_walking:  # most queries ask about one time only
            self._is_walking = True
            return at, at
        place = bisect_right(self._spans, (at, FOREVER))
        if not place or at > self._spans[place - 1][1]:
            [(first, next_change)] = self._session.rows(_neighbours, at=at)
            self._spans.insert(place, (first or BEGINNING, (next_change or FOREVER + 1) - 1))
            return self._spans[place]
        return self._spans[place - 1]

    def look_ahead(self, wanted: Iterable[tuple[Series[Any], str]], at: Instant) -> None:
        """Load many timelines around a time in one statement, instead of one statement each."""
        missing = [
            (series, key) for series, key in set(wanted) if not self._at_hand(series, key, at, at)
        ]
        for is_read_whole in (False, True):
            if some := [it for it in missing if it[0].takes_dates_alone == is_read_whole]:
                self._load(some, at)

    def _whole(self, series: Series[Any]) -> Timelines:
        whole_series = self.loaded.whole_series
        if series.name not in whole_series:
            whole_series[series.name] = timelines_of(self._rows(_of_series, series))
        return whole_series[series.name]

    def _at_hand(
        self, series: Series[Any], key: str, first: Instant, last: Instant
    ) -> Timelines | None:
        """Loaded facts that answer for a timeline from `first` to `last`."""
        segment = self.loaded.segments.get((series.name, key))
        if segment and segment.first <= first and last <= segment.last:
            return segment.facts
        return self.loaded.whole_series.get(series.name)

    def _covering(
        self, series: Series[Any], key: str, first: Instant, last: Instant
    ) -> Timelines | None:
        """Like `_at_hand`, but a timeline that has often been missing is loaded first."""
        if found := self._at_hand(series, key, first, last):
            return found
        if series.name == EDITION.name and LISTING.name in self.loaded.whole_series:
            return self._whole(series)  # the caller is going through every symbol
        misses, name = self.loaded.misses, (series.name, key)
        misses[name] += 1
        if series.takes_dates_alone or misses[name] % _SEEKS_BEFORE_LOADING == 0:
            self._load([(series, key)], last)
        return self._at_hand(series, key, first, last)

    def _seek(self, series: Series[Any], key: str, at: Instant) -> Timelines:
        """Read only the fact in force, which is the shortest of segments."""
        rows = self._rows(_latest, series, key=key, at=at)
        segment = _Segment(rows[0][2] if rows else BEGINNING - 1, at, timelines_of(rows))
        self.loaded.segments.setdefault((series.name, key), segment)
        return segment.facts

    def _load(self, wanted: list[tuple[Series[Any], str]], at: Instant) -> None:
        """Load a segment of each timeline around a time, longer than the one that it replaces."""
        names = [(series.name, key) for series, key in wanted]
        reach = max(self._next_reach(series, key) for series, key in wanted)
        packed = pack({series + key: len(series) for series, key in names})
        rows = self._session.rows(
            _segments, wanted=packed, around=at, skip=reach - 1, known=self._known
        )
        found: defaultdict[Name, list[Row]] = defaultdict(list)
        for row in rows:
            if row[0] is not None and not row[-1]:
                found[row[0], row[1]].append(row[:-1])
        for name in names:
            times = sorted(row[2] for row in found[name])
            earlier = bisect_right(times, at)
            first = times[0] if earlier >= reach else BEGINNING - 1
            last = times[-1] if len(times) - earlier >= reach else FOREVER
            self.loaded.segments[name] = _Segment(first, last, timelines_of(found[name]), reach)

    def _next_reach(self, series: Series[Any], key: str) -> int:
        if series.takes_dates_alone:
            return _WHOLE_TIMELINE
        segment = self.loaded.segments.get((series.name, key))
        return min(_GROWTH * segment.reach, _WHOLE_TIMELINE) if segment else _FIRST_REACH

    def _rows(self, statement: SqlStatement, series: Series[Any], **parameters: Any) -> list[Row]:
        return self._session.rows(statement, series=series.name, known=self._known, **parameters)


def parse_value(stored: str) -> Any:
    try:
        return json.loads(stored)
    except (ValueError, TypeError) as error:
        raise DamagedCacheError from error


def timelines_of(rows: Iterable[Row]) -> Timelines:
    return Timelines(
        (sequence, Fact(series, key, at, parse_value(value), announced_at, bool(is_date_alone)))
        for series, key, at, announced_at, sequence, is_date_alone, value in rows
    )


def _dated(series: Series[T], rows: list[Row]) -> list[Dated[T]]:
    return [
        Dated(at, announced_at, sequence, series.decode(parse_value(value)))
        for at, announced_at, sequence, value in rows
    ]


def _is_in(table: FromClause, *name: ColumnElement[str] | str) -> ColumnElement[bool]:
    columns = table.c["owner", "series", "key"]
    return and_(*map(eq, columns, name), table.c.sequence <= number("known"))


def _timeline() -> Select[Any]:
    is_wanted = _is_in(facts, "", text("series"), text("key"))
    has_begun = and_(facts.c.at <= number("at"), ~is_retracted(facts))
    return select(*_PLACE, facts.c.value).where(is_wanted, has_begun)


@SqlStatement
def _latest() -> Any:
    newest_first = (column.desc() for column in _PLACE)
    return _timeline().with_only_columns(*FACT_COLUMNS).order_by(*newest_first).limit(1)


@SqlStatement
def _between() -> Any:
    return _timeline().where(facts.c.at > number("after")).order_by(*_PLACE)


@SqlStatement
def _segments() -> Any:
    wanted, other = keyed_numbers("wanted"), facts.alias()
    length = cast(wanted.c.value, Integer)
    # The owner is empty. Given as a constant, it would let a planner scan by that alone.
    name = [func.substr(wanted.c.key, *part) for part in ((1, 0), (1, length), (length + 1,))]

    def end(is_on_that_side: ColumnElement[bool], outwards: Any, if_fewer: Instant) -> Any:
        times = select(other.c.at).where(
            _is_in(other, *name), is_on_that_side, ~is_retracted(other)
        )
        furthest = times.order_by(outwards).offset(number("skip")).limit(1).correlate(wanted)
        return func.coalesce(furthest.scalar_subquery(), if_fewer)

    first = end(other.c.at <= number("around"), other.c.at.desc(), BEGINNING)
    last = end(other.c.at > number("around"), other.c.at, FOREVER)
    is_in_segment = facts.c.at.between(first, last)
    found = wanted.outerjoin(facts, and_(_is_in(facts, *name), is_in_segment))
    return select(*FACT_COLUMNS, is_retracted(facts)).select_from(found)


@SqlStatement
def _of_series() -> Any:
    return (
        select(*FACT_COLUMNS)
        .where(facts.c.owner == "", facts.c.series == text("series"))
        .where(facts.c.sequence <= number("known"), ~is_retracted(facts))
    )


@SqlStatement
def _neighbours() -> Any:
    at = market_changes.c.at
    before = select(func.max(at)).where(at <= number("at"))
    after = select(func.min(at)).where(at > number("at"))
    return select(before.scalar_subquery(), after.scalar_subquery())

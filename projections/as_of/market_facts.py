"""The market's facts as known at a position in the log, read by index.

A query about one moment seeks. One that walks through time does better to load the stretch of a
timeline that it is in, and a longer one each time that it walks out of that.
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
from ledger.store.statements import SqlStatement, keyed_numbers, number, pack, text
from ledger.times import BEGINNING, FOREVER, Instant
from projections.building.tables import facts, in_view, is_retracted, market_changes

T = TypeVar("T")
Name = tuple[str, str]  # of a timeline: its series and key

# What `timelines_of` reads, and the order of a timeline.
FACT_COLUMNS = facts.c["series", "key", "at", "announced_at", "sequence", "is_date_alone", "value"]
_PLACE = facts.c["at", "announced_at", "sequence"]

_SEEKS_BEFORE_LOADING = 4
_FIRST_REACH = 8  # facts on either side


class _Stretch(NamedTuple):
    """It has the fact in force at `first`, and all that follow it up to `last`."""

    first: Instant
    last: Instant
    facts: Timelines


class MarketFacts:
    def __init__(self, session: Session, known: int) -> None:
        self._session = session
        self._known = known
        self._misses: Counter[Name] = Counter()
        self._stretches: dict[Name, _Stretch] = {}
        self._whole_series: dict[str, Timelines] = {}
        self._spans: list[tuple[Instant, Instant]] = []
        self._is_walking = False

    def latest(self, series: Series[T], key: str, at: Instant = FOREVER) -> Dated[T] | None:
        if loaded := self._covering(series, key, at, at):
            return loaded.latest(series, key, at)
        return next(iter(_dated(series, self._rows(_latest, series, key=key, at=at))), None)

    def between(
        self, series: Series[T], key: str, after: Instant = BEGINNING - 1, until: Instant = FOREVER
    ) -> list[Dated[T]]:
        if loaded := self._covering(series, key, after, until):
            return loaded.between(series, key, after, until)
        return _dated(series, self._rows(_between, series, key=key, after=after, at=until))

    def keys(self, series: Series[Any]) -> list[str]:
        """Whoever asks goes on to each key, so the whole series is kept."""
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
        """Load in one statement what many timelines say at a time, where each would take one."""
        missing = [
            (series.takes_dates_alone, (series.name, key))
            for series, key in set(wanted)
            if series.name not in self._whole_series and (series.name, key) not in self._stretches
        ]
        if in_part := [name for is_read_whole, name in missing if not is_read_whole]:
            self._load(in_part, at, 2, at)
        if whole := [name for is_read_whole, name in missing if is_read_whole]:
            self._load(whole, BEGINNING - 1, 1, FOREVER)

    def _whole(self, series: Series[Any]) -> Timelines:
        if series.name not in self._whole_series:
            self._whole_series[series.name] = timelines_of(self._rows(_of_series, series))
        return self._whole_series[series.name]

    def _has(self, name: Name, first: Instant, last: Instant) -> bool:
        stretch = self._stretches.get(name)
        return stretch is not None and stretch.first <= first and last <= stretch.last

    def _covering(
        self, series: Series[Any], key: str, first: Instant, last: Instant
    ) -> Timelines | None:
        if series.name in self._whole_series:
            return self._whole_series[series.name]
        name = series.name, key
        if series.takes_dates_alone and name not in self._stretches:
            if series.name == EDITION.name and LISTING.name in self._whole_series:
                return self._whole(series)  # the caller is going through every symbol
            self._load([name], BEGINNING - 1, 1, FOREVER)
        if not self._has(name, first, last):
            self._misses[name] += 1
            loads, seeks = divmod(self._misses[name], _SEEKS_BEFORE_LOADING)
            if seeks:
                return None
            reach = _FIRST_REACH << min(2 * (loads - 1), 32)
            ahead = self._session.first(
                _ahead,
                series=name[0],
                key=name[1],
                after=last,
                at=FOREVER,
                skip=reach,
                known=self._known,
            )
            self._load([name], last, reach, ahead[0] if ahead else FOREVER)
        return self._stretches[name].facts if self._has(name, first, last) else None

    def _load(self, names: list[Name], at: Instant, count: int, last: Instant) -> None:
        """Each timeline's last `count` facts by `at`, and those after them up to `last`."""
        wanted = pack({series + key: len(series) for series, key in names})
        rows = self._session.rows(
            _stretches, wanted=wanted, around=at, skip=count - 1, at=last, known=self._known
        )
        rows = [row[:-1] for row in rows if row[0] is not None and not row[-1]]
        loaded = timelines_of(rows)
        earlier: defaultdict[Name, list[Instant]] = defaultdict(list)
        for series, key, since, *_ in rows:
            if since <= at:
                earlier[series, key].append(since)
        for name in names:
            is_from_the_start = len(earlier[name]) < count
            first = BEGINNING - 1 if is_from_the_start else min(earlier[name])
            self._stretches[name] = _Stretch(first, last, loaded)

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
    return and_(*map(eq, columns, name), *in_view(table))


def _timeline() -> Select[Any]:
    is_wanted = _is_in(facts, "", text("series"), text("key"))
    return select(*_PLACE, facts.c.value).where(is_wanted, ~is_retracted(facts))


@SqlStatement
def _latest() -> Any:
    return _timeline().order_by(*(column.desc() for column in _PLACE)).limit(1)


@SqlStatement
def _between() -> Any:
    return _timeline().where(facts.c.at > number("after")).order_by(*_PLACE)


@SqlStatement
def _ahead() -> Any:
    later = _timeline().where(facts.c.at > number("after"))
    return later.order_by(facts.c.at).offset(number("skip")).limit(1)


@SqlStatement
def _stretches() -> Any:
    wanted, other = keyed_numbers("wanted"), facts.alias()
    length = cast(wanted.c.value, Integer)
    # The owner is empty. Given as a constant, it would let a planner scan by that alone.
    name = [func.substr(wanted.c.key, *part) for part in ((1, 0), (1, length), (length + 1,))]
    first = (
        select(other.c.at)
        .where(_is_in(other, *name), other.c.at <= number("around"), ~is_retracted(other))
        .order_by(other.c.at.desc())
        .offset(number("skip"))
        .limit(1)
        .correlate(wanted)
    )
    is_in_stretch = facts.c.at >= func.coalesce(first.scalar_subquery(), BEGINNING)
    found = wanted.outerjoin(facts, and_(_is_in(facts, *name), is_in_stretch))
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

"""Facts that hold from a time on: a price, a margin, a listing, an approved limit.

A *series* is one kind of fact and a *key* says what it is about. The fact in force at a time is
the last one by effective time, then by the time of its announcement, then by position in the log.
So a correction is a fact with the same effective time that was announced later, and leaving out
the end of the log gives what was known before.

A fact is taken back by *retracting* its event, after which whatever it hid is in force again.
For that to be enough, a fact holds only what its own command said, and nothing from another fact.
"""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Callable, Iterable, Iterator
from operator import itemgetter
from typing import Any, Generic, NamedTuple, Protocol, Self, TypeVar

from ledger.times import BEGINNING, FOREVER, Instant, day_of, end_of, start_of

T = TypeVar("T")

_MOVE = "~move"  # The key of a fact that only moves others. No subject has this name.

_effective_time = itemgetter(0)
_place = itemgetter(0, 1, 2)
_sequence = itemgetter(2)


class Fact(NamedTuple):
    """`value` is plain JSON data; its series knows how to read it.

    `announced_at` is set where a command gives one time for itself and another for its fact.
    A fact with `is_date_alone` was given no time of day. It holds from `at` or, if that is later,
    from the last uncancelled fact of that timeline and day that was recorded before it.
    """

    series: str
    key: str
    at: Instant
    value: Any
    announced_at: Instant = BEGINNING
    is_date_alone: bool = False


class Dated(NamedTuple, Generic[T]):
    at: Instant
    announced_at: Instant
    sequence: int
    value: T

    @property
    def place(self) -> tuple[Instant, Instant, int]:
        """Of two facts, the one with the greater place overrides the other."""
        return self.at, self.announced_at, self.sequence


class Series(NamedTuple, Generic[T]):
    """If it `takes_dates_alone`, its stored times are not final: read each timeline whole."""

    name: str
    decode: Callable[[Any], T]
    takes_dates_alone: bool = False

    def fact(
        self,
        key: str,
        at: Instant,
        value: Any,
        *,
        announced_at: Instant = BEGINNING,
        is_date_alone: bool = False,
    ) -> Fact:
        return Fact(self.name, key, at, value, announced_at, is_date_alone)

    def move(self, sequence: int, at: Instant) -> Fact:
        """Give another time to an event's facts, which keep their place in the recorded order.

        This works only where the whole series is read into `Timelines`, as a customer's is.
        """
        return Fact(self.name, _MOVE, at, sequence)


class Facts(Protocol):
    """Answers about facts: from memory when deciding, from a projection when querying."""

    def latest(self, series: Series[T], key: str, at: Instant = FOREVER) -> Dated[T] | None: ...

    def between(
        self, series: Series[T], key: str, after: Instant = BEGINNING - 1, until: Instant = FOREVER
    ) -> list[Dated[T]]:
        """The facts in order, superseded ones included."""

    def keys(self, series: Series[Any]) -> list[str]: ...

    def steady_span(self, at: Instant) -> tuple[Instant, Instant]:
        """A first and last instant around `at` between which no fact changes."""


def value_at(facts: Facts, series: Series[T], key: str, at: Instant = FOREVER) -> T | None:
    found = facts.latest(series, key, at)
    return None if found is None else found.value


# The three parts of a fact's place, and the fact.
_Timeline = list[tuple[Instant, Instant, int, Fact]]


class Timelines:
    """Facts held in memory. Each is given with the position of its event."""

    __slots__ = ("_by_event", "_changes", "_series", "is_empty")

    def __init__(self, facts: Iterable[tuple[int, Fact]] = ()) -> None:
        self._series: dict[str, dict[str, _Timeline]] = {}
        self._changes: list[Instant] = []
        self._by_event: dict[int, list[Fact]] = {}
        self.is_empty = True
        for sequence, fact in sorted(facts, key=itemgetter(0)):
            self.add(fact, sequence)

    @classmethod
    def from_rows(cls, rows: Iterable[tuple[int, Iterable[Any]]]) -> Self:
        """The inverse of `rows`, also after a passage through JSON."""
        return cls((sequence, Fact._make(fact)) for sequence, fact in rows)

    def rows(self) -> Iterator[tuple[int, Fact]]:
        """In the log's order, so that equal facts give equal snapshots."""
        return ((it, fact) for it in sorted(self._by_event) for fact in self._by_event[it])

    def add(self, fact: Fact, sequence: int) -> None:
        """Facts must be added in the log's order."""
        if fact.key == _MOVE:
            self._move(fact.value, fact.at)
            return
        _insert(self._series.setdefault(fact.series, {}).setdefault(fact.key, []), fact, sequence)
        insort(self._changes, fact.at)
        self._by_event.setdefault(sequence, []).append(fact)
        self.is_empty = False

    def retract(self, sequence: int) -> None:
        """Forget the facts of one event."""
        for fact in self._by_event.pop(sequence, ()):
            timeline = self._series[fact.series][fact.key]
            _insert_day_again(timeline, fact.at, without=sequence)
            del self._changes[bisect_left(self._changes, fact.at)]
            if not timeline:
                del self._series[fact.series][fact.key]
        self.is_empty = not self._changes

    def _move(self, sequence: int, at: Instant) -> None:
        facts = self._by_event.get(sequence, [])
        self.retract(sequence)
        for fact in facts:
            self.add(fact._replace(at=at), sequence)
            _insert_day_again(self._series[fact.series][fact.key], at)

    def last_announcement(self, key: str, at: Instant) -> Instant:
        """The latest announcement of any fact about `key` that holds from exactly `at`."""
        timelines = (by_key[key] for by_key in self._series.values() if key in by_key)
        rows = (row for timeline in timelines for row in timeline[_day_in(timeline, at)])
        return max((announced for since, announced, _, _ in rows if since == at), default=BEGINNING)

    def latest(self, series: Series[T], key: str, at: Instant = FOREVER) -> Dated[T] | None:
        timelines = self._series.get(series.name)
        timeline = timelines and timelines.get(key)
        if not timeline or not (count := bisect_right(timeline, at, key=_effective_time)):
            return None
        since, announced_at, sequence, fact = timeline[count - 1]
        return Dated(since, announced_at, sequence, series.decode(fact.value))

    def between(
        self, series: Series[T], key: str, after: Instant = BEGINNING - 1, until: Instant = FOREVER
    ) -> list[Dated[T]]:
        timeline = self._series.get(series.name, {}).get(key, [])
        start = bisect_right(timeline, after, key=_effective_time)
        stop = bisect_right(timeline, until, key=_effective_time)
        return [
            Dated(since, announced_at, sequence, series.decode(fact.value))
            for since, announced_at, sequence, fact in timeline[start:stop]
        ]

    def given_time(self, sequence: int) -> Instant:
        """The time of an event's first fact, before a date alone follows any other."""
        return self._by_event[sequence][0].at

    def keys(self, series: Series[Any]) -> list[str]:
        return sorted(self._series.get(series.name, ()))

    def steady_span(self, at: Instant) -> tuple[Instant, Instant]:
        changes = self._changes
        count = bisect_right(changes, at)
        first = changes[count - 1] if count else BEGINNING
        return first, changes[count] - 1 if count < len(changes) else FOREVER


def _insert(timeline: _Timeline, fact: Fact, sequence: int) -> None:
    at = fact.at
    if fact.is_date_alone:
        at = max([at, *map(_effective_time, timeline[_day_in(timeline, at)])])
    insort(timeline, (at, fact.announced_at, sequence, fact), key=_place)


def _insert_day_again(timeline: _Timeline, at: Instant, without: int | None = None) -> None:
    """A date alone follows the day's earlier facts, so it can move when one of them changes."""
    day = _day_in(timeline, at)
    kept = [row for row in timeline[day] if _sequence(row) != without]
    del timeline[day]
    for _, _, sequence, fact in sorted(kept, key=_sequence):
        _insert(timeline, fact, sequence)


def _day_in(timeline: _Timeline, at: Instant) -> slice:
    """Where a timeline has the facts of the day of `at`."""
    day = day_of(at)
    return slice(
        bisect_left(timeline, start_of(day), key=_effective_time),
        bisect_right(timeline, end_of(day), key=_effective_time),
    )

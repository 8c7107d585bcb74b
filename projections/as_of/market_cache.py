"""Keeping the market's facts and tapes in memory from one query to the next.

Whatever writes those rows also stores a new random stamp, in the same transaction. A query reads
the stamps in its own transaction, and uses what was kept only if it was kept under the same ones.
A position in the log would not do as a stamp: after a restore or a failover the same position can
hold another event, and a rebuild can correct a row without adding any event.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Generic, TypeVar

from sqlalchemy import select

from ledger.store.sql import SqlStatement
from projections.as_of.market_facts import LoadedFacts
from projections.as_of.tapes import LoadedTapes
from projections.as_of.view import AsOfView
from projections.building.tables import facts, market_stamps, tape

T = TypeVar("T")

_MOST_TIMELINES = 5_000
_MOST_TAPES = 200


class MarketCache:
    """Threads may share one."""

    def __init__(self) -> None:
        self._facts = _Pool[LoadedFacts](lambda it: len(it.segments) <= _MOST_TIMELINES)
        self._tapes = _Pool[LoadedTapes](lambda it: len(it) <= _MOST_TAPES)

    @contextmanager
    def lent_to(self, view: AsOfView) -> Iterator[None]:
        """`view` must be new, and in a transaction that only reads."""
        # What is kept would not serve a view that leaves out some of the market's rows.
        rows = view.session.rows(stamp_rows)
        stamps = {name: stamp for name, stamp, sequence in rows if sequence <= view.known}
        with (
            self._facts.lend(stamps.get(facts.name), view.facts.loaded) as view.facts.loaded,
            self._tapes.lend(stamps.get(tape.name), view.tapes.loaded) as view.tapes.loaded,
        ):
            yield


class _Pool(Generic[T]):
    """A query adds to what it borrows, so each item is lent to one thread at a time."""

    def __init__(self, is_small_enough: Callable[[T], bool]) -> None:
        self._is_small_enough = is_small_enough
        self._idle: list[tuple[str, T]] = []

    @contextmanager
    def lend(self, stamp: str | None, empty: T) -> Iterator[T]:
        if stamp is None:
            yield empty
            return
        try:
            kept_under, kept = self._idle.pop()
        except IndexError:
            kept_under, kept = stamp, empty
        lent = kept if kept_under == stamp else empty
        yield lent  # A query that fails may leave it half updated, so it is then not kept.
        if self._is_small_enough(lent):
            self._idle.append((stamp, lent))


@SqlStatement
def stamp_rows() -> Any:
    return select(market_stamps)

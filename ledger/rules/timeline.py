"""An account's course through a period: each instant at which its standing is worth a look."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from ledger.holdings import Entry, Holdings, uncancelled
from ledger.market import MarketView
from ledger.rules.margin_status import MarginStatus, standing_of
from ledger.symbols import product_of
from ledger.times import Instant


class Moment(NamedTuple):
    """`entries` are those of this instant that stand. `is_official` marks a close or new margin."""

    at: Instant
    entries: list[Entry]
    is_official: bool


def standing_entries(
    entries: Iterable[tuple[Instant, Entry]],
) -> Iterator[tuple[Instant, list[Entry]]]:
    """Entries in time order, by instant, as if the cancelled ones had never been."""
    for at, its_own in groupby(entries, itemgetter(0)):
        if kept := uncancelled(entry for _, entry in its_own):
            yield at, kept


class Period:
    """The times in a period at which the exchange judges accounts. Many accounts can share one."""

    def __init__(self, market: MarketView, after: Instant, until: Instant) -> None:
        self.market, self.after, self.until = market, after, until
        self._closes = market.closes_between(after, until)
        self._times: dict[tuple[str, ...], list[Instant]] = {}

    def _official_times(self, holdings: Holdings, after: Instant, until: Instant) -> list[Instant]:
        """The closes, and the changes of margin in the products that are held."""
        symbols = tuple(symbol for symbol, held in holdings.positions.items() if held.quantity)
        if (times := self._times.get(symbols)) is None:
            moves = (
                self.market.margin_moves(product, self.after, self.until)
                for product in set(map(product_of, symbols))
            )
            times = self._times[symbols] = sorted(set(self._closes).union(*moves))
        return times[bisect_right(times, after) : bisect_right(times, until)]

    def course(
        self, holdings: Holdings, entries: Iterable[tuple[Instant, Entry]]
    ) -> Iterator[Moment]:
        """`holdings` are those as it starts. They are brought up to each moment as it is given."""
        after = self.after
        for at, its_own in standing_entries(entries):
            official = self._official_times(holdings, after, at)
            yield from (Moment(each, [], True) for each in official if each != at)
            for entry in its_own:
                holdings.add(entry, is_latest=True)
            yield Moment(at, its_own, at in official)
            after = at
        yield from (
            Moment(at, [], True) for at in self._official_times(holdings, after, self.until)
        )


def course_of(
    holdings: Holdings,
    entries: Iterable[tuple[Instant, Entry]],
    market: MarketView,
    after: Instant,
    until: Instant,
) -> Iterator[Moment]:
    """One account's course, to `until` or to the last of its entries."""
    entries = list(entries)
    return Period(market, after, max([until, *(at for at, _ in entries)])).course(holdings, entries)


def standing_at(holdings: Holdings, market: MarketView, at: Instant) -> MarginStatus:
    return standing_of(holdings.cash, holdings.positions, market.at(at), at)

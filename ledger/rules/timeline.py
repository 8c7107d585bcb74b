"""An account's timeline: each instant in a period at which its margin status is checked."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from ledger.holdings import Entry, Holdings, uncancelled
from ledger.market import MarketView
from ledger.rules.margin_status import MarginStatus, margin_status
from ledger.symbols import product_of
from ledger.times import Instant


class TimelinePoint(NamedTuple):
    """`entries` leave out those cancelled. An exchange event is a close or a change of margin."""

    at: Instant
    entries: list[Entry]
    is_exchange_event: bool


def uncancelled_entries(
    entries: Iterable[tuple[Instant, Entry]],
) -> Iterator[tuple[Instant, list[Entry]]]:
    """Group time-ordered entries by instant, and leave out those that were cancelled."""
    for at, at_once in groupby(entries, itemgetter(0)):
        if kept := uncancelled(entry for _, entry in at_once):
            yield at, kept


class Period:
    """The times in a period at which the exchange judges accounts. Many accounts can share one."""

    def __init__(self, market: MarketView, after: Instant, until: Instant) -> None:
        self.market, self.after, self.until = market, after, until
        self._closes = market.closes_between(after, until)
        self._times: dict[tuple[str, ...], list[Instant]] = {}

    def _exchange_times(self, holdings: Holdings, after: Instant, until: Instant) -> list[Instant]:
        """The closes, and the changes of margin in the products that are held."""
        symbols = tuple(symbol for symbol, held in holdings.positions.items() if held.quantity)
        if (times := self._times.get(symbols)) is None:
            moves = (
                self.market.margin_moves(product, self.after, self.until)
                for product in set(map(product_of, symbols))
            )
            times = self._times[symbols] = sorted(set(self._closes).union(*moves))
        return times[bisect_right(times, after) : bisect_right(times, until)]

    def timeline(
        self, holdings: Holdings, entries: Iterable[tuple[Instant, Entry]]
    ) -> Iterator[TimelinePoint]:
        """`holdings` are those at the start. They are updated before each point is yielded."""
        after = self.after
        for at, at_once in uncancelled_entries(entries):
            exchange_times = self._exchange_times(holdings, after, at)
            yield from (TimelinePoint(each, [], True) for each in exchange_times if each != at)
            for entry in at_once:
                holdings.add(entry, is_latest=True)
            yield TimelinePoint(at, at_once, at in exchange_times)
            after = at
        for at in self._exchange_times(holdings, after, self.until):
            yield TimelinePoint(at, [], True)


def margin_status_at(holdings: Holdings, market: MarketView, at: Instant) -> MarginStatus:
    return margin_status(holdings.cash, holdings.positions, market.at(at), at)

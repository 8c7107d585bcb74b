"""A board's live figures as commands: instantaneous prices, open interest and margins."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import groupby, zip_longest
from typing import NamedTuple

from commands.imports.exchange.board_rows import BoardRow
from commands.imports.plan import Plan
from ledger import series
from ledger.errors import InputError
from ledger.events.market import IMPORTED
from ledger.symbols import product_of
from ledger.times import BEGINNING, FOREVER, Instant, datetime_of, day_of
from ledger.wording import Message
from projections.market.intraday import marks_on, next_published_at


class Figure(NamedTuple):
    """A value from a time on, and the row that gave it. None is no published value."""

    at: Instant
    value: int | None
    row: int = 0


NOTHING = Figure(BEGINNING, None)
_LABELS = {
    "set_margin": Message("exchange.margins"),
    "set_open_interest": Message("imported.interest_set"),
    "mark_price": Message("exchange.marks"),
}


def changes_among(
    subject: str,
    readings: Sequence[Figure],
    recorded: Callable[[str, Instant], Figure],
    next_board: Callable[[str, Instant], Instant | None],
) -> Iterator[Figure]:
    """Give the readings to record. They are in time order, and `recorded` gives the one in force.

    A board records nothing for a figure that has not changed. If an older board later adds a
    change, the newer board's figure must be recorded too, or the change would wrongly stay in
    force.
    """
    added = NOTHING
    for reading, following in zip_longest(readings, readings[1:]):
        known = recorded(subject, reading.at)
        if reading.value != (added if added.at >= known.at else known).value:
            yield (added := reading)
        if added is NOTHING or (newer := next_board(subject, reading.at)) is None:
            continue
        shown = recorded(subject, newer)
        is_hidden = shown.at <= added.at and shown.value not in {None, added.value}
        if is_hidden and newer < (following.at if following else FOREVER):
            yield (added := Figure(newer, shown.value, reading.row))


class LiveFigures:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._market = plan, plan.view.market
        self._marks = cache(partial(marks_on, plan.view))
        self._next_published = cache(partial(next_published_at, plan.view, id_prefix=IMPORTED))

    def add(self, rows: list[BoardRow]) -> None:
        """`rows` are in time order, and of contracts that are trading."""
        for product, readings in self._readings(rows, "margin", per="product").items():
            for it in changes_among(product, readings, self._margin, self.next_board):
                self._add("set_margin", it, product=product, initial=it.value)
        for symbol, readings in self._readings(rows, "open_interest", per="symbol").items():
            for it in changes_among(symbol, readings, self._interest, self._next_showing):
                self._add("set_open_interest", it, symbol=symbol, quantity=it.value)
        for symbol, readings in self._readings(rows, "live_price", per="symbol").items():
            # A mark lasts for its day only.
            for _, of_a_day in groupby(readings, lambda it: day_of(it.at)):
                for it in changes_among(symbol, list(of_a_day), self._mark, self._next_that_day):
                    self._add("mark_price", it, symbol=symbol, price=it.value)

    def _add(self, kind: str, figure: Figure, **fields: object) -> None:
        self._plan.changes[_LABELS[kind]] += 1
        identity = [figure.at, *fields.values()]
        self._plan.add(figure.row, kind, identity, at=datetime_of(figure.at), **fields)

    def next_board(self, product: str, after: Instant) -> Instant | None:
        """The time of the next board from which the ledger recorded anything about the product."""
        times = (self._next_published(symbol, after) for symbol in self._market.symbols(product))
        return min(filter(None, times), default=None)

    def _next_showing(self, symbol: str, after: Instant) -> Instant | None:
        newer = self.next_board(product_of(symbol), after)
        return newer if newer and symbol in self._market.symbols_trading(day_of(newer)) else None

    def _next_that_day(self, symbol: str, after: Instant) -> Instant | None:
        newer = self._next_showing(symbol, after)
        return newer if newer and day_of(newer) == day_of(after) else None

    def _readings(self, rows: list[BoardRow], field: str, *, per: str) -> dict[str, list[Figure]]:
        found: dict[str, dict[Instant, Figure]] = defaultdict(dict)
        for row in rows:
            if (value := getattr(row, field)) is None:
                continue
            first = found[getattr(row, per)].setdefault(row.at, Figure(row.at, value, row.row))
            if first.value != value:
                error = InputError(
                    "exchange.two_figures", field=field, row=first.row, product=row.product
                )
                self._plan.table.refuse(row.row, error)
        return {key: list(by_time.values()) for key, by_time in found.items()}

    def _margin(self, product: str, at: Instant) -> Figure:
        """A board shows the whole margin, so an additional one that is recorded is part of it."""
        fact = self._market.facts.latest(series.PUBLISHED_MARGIN, product, at)
        if fact is None:
            return NOTHING
        initial, additional = fact.value
        return Figure(fact.at, initial and initial + additional)

    def _interest(self, symbol: str, at: Instant) -> Figure:
        fact = self._market.facts.latest(series.OPEN_INTEREST, symbol, at)
        return Figure(fact.at, fact.value) if fact else NOTHING

    def _mark(self, symbol: str, at: Instant) -> Figure:
        earlier = [mark for mark in self._marks(symbol, day_of(at)) if mark[0] <= at]
        return Figure(*earlier[-1]) if earlier else NOTHING

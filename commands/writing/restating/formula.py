"""The margin formula follows the prices: it is worked out again from wherever they change."""

from collections import defaultdict
from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple

from commands.writing.books import Books
from ledger.calendar import Calendar
from ledger.events import Event
from ledger.events.market import MarginFigured, MarginRateChanged
from ledger.events.retractions import EventSuperseded
from ledger.facts import value_at
from ledger.market import MarketView
from ledger.rules.margin_rate import formula_figure, review
from ledger.series import FORMULA_MARGIN, MARGIN_FIGURE, SETTLEMENT
from ledger.times import BEGINNING, FOREVER, HOUR, Instant, end_of

_FIRST_WINDOW = 14 * 24 * HOUR
_A_LONG_DAY = 25 * HOUR  # the last of summer time


class _State(NamedTuple):
    """All that one close hands to the next: the last margin, its start, and the streak."""

    margin: int | None
    since: Instant
    streak: int

    def after(self, figured: MarginFigured | None, changed: MarginRateChanged | None) -> "_State":
        margin, since = (changed.margin, changed.since) if changed else self[:2]
        return _State(margin, since, figured.streak if figured else self.streak)


def follow_formula(books: Books, product: str, first: Instant, last: Instant = FOREVER) -> None:
    """The closes from `first` to `last` have changed. Later ones follow until the two agree."""
    market = books.market
    first = _close_for(market, first)
    was = state = _state_before(market, product, first)
    changes = {
        it.announced_at: (it.sequence, _changed(product, it.value, it.at))
        for it in market.facts.between(FORMULA_MARGIN, product, first - 1)
    }
    for at, prices in _closes(market, product, first):
        if at > last and state == was:
            return
        old_figure, old_change = _recorded_figure(market, product, at), changes.get(at)
        figured, changed = _worked_out(market, product, at, prices, state)
        _replace(books, at, old_figure, figured)
        _replace(books, at, old_change, changed)
        was = was.after(
            old_figure[1] if old_figure else None, old_change[1] if old_change else None
        )
        state = state.after(figured, changed)


def _worked_out(
    market: MarketView, product: str, at: Instant, prices: list[int], state: _State
) -> tuple[MarginFigured | None, MarginRateChanged | None]:
    if not prices:
        return None, None
    terms = market.terms(product, at)
    figure = formula_figure(terms, prices)
    if figure is None:
        return None, None
    calendar = Calendar(market.facts, as_of=at)
    streak, since = review(terms, figure, state.margin, state.streak, at, calendar)
    figured = MarginFigured(product=product, figure=figure, streak=streak)
    # A day opened since the last close must not let an older figure outlast this one.
    return figured, None if since is None else _changed(product, figure, max(since, state.since))


def _changed(product: str, margin: int, since: Instant) -> MarginRateChanged:
    return MarginRateChanged(product=product, margin=margin, since=since)


def _replace(books: Books, at: Instant, old: tuple[int, Event] | None, new: Event | None) -> None:
    if (old[1] if old else None) == new:
        return
    if old:
        books.record_market(at, EventSuperseded(event=old[0]))
    if new:
        books.record_market(at, new)


def _recorded_figure(
    market: MarketView, product: str, at: Instant
) -> tuple[int, MarginFigured] | None:
    found = market.facts.latest(MARGIN_FIGURE, product, at)
    if found is None or found.at != at:
        return None
    return found.sequence, MarginFigured(product=product, **found.value._asdict())


def _state_before(market: MarketView, product: str, at: Instant) -> _State:
    coming = market.facts.between(FORMULA_MARGIN, product, at - 1)
    announced = [each for each in coming if each.announced_at < at]
    in_force = market.facts.latest(FORMULA_MARGIN, product, at - 1)
    change = max(announced, key=attrgetter("announced_at"), default=in_force)
    figure = value_at(market.facts, MARGIN_FIGURE, product, at - 1)
    margin, since = (change.value, change.at) if change else (None, BEGINNING)
    return _State(margin, since, figure.streak if figure else 0)


def _closes(
    market: MarketView, product: str, first: Instant
) -> Iterator[tuple[Instant, list[int]]]:
    """Each close that has a price or a figure of the product. Mostly a few will do."""
    lasts = (market.last_close(), market.facts.latest(MARGIN_FIGURE, product))
    end = max((each.at for each in lasts if each), default=BEGINNING)
    after, window = first - 1, _FIRST_WINDOW
    while after < end:
        until, prices = after + window, defaultdict[Instant, list[int]](list)
        for symbol in market.symbols(product):
            found = market.facts.between(SETTLEMENT, symbol, after, until + _A_LONG_DAY)
            for at, price in {_close_for(market, it.at): it.value.price for it in found}.items():
                prices[at].append(price)
        closes = prices.keys() & market.closes_between(after, until)
        figures = {each.at for each in market.facts.between(MARGIN_FIGURE, product, after, until)}
        yield from ((at, prices[at] if at in closes else []) for at in sorted(closes | figures))
        after, window = until, window * 4


def _close_for(market: MarketView, at: Instant) -> Instant:
    """A skipped last day is priced at its end. The price counts in a late close of that day."""
    close = market.last_close(at)
    return close.at if close and at == end_of(close.value) else at

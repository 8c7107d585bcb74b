"""The margin by formula. It is recalculated from any close whose prices are new or have changed."""

from collections import defaultdict
from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple

from ledger.calendar import Calendar
from ledger.decisions.books import Events, market_event
from ledger.events import Event
from ledger.events.market import MarginFigured, MarginRateChanged
from ledger.events.retractions import EventSuperseded
from ledger.facts import value_at
from ledger.market import MarketView
from ledger.rules.margin_rate import apply_figure, formula_figure
from ledger.series import FORMULA_MARGIN, MARGIN_FIGURE, SETTLEMENT
from ledger.times import BEGINNING, FOREVER, HOUR, Instant, end_of

_FIRST_WINDOW = 14 * 24 * HOUR
_A_LONG_DAY = 25 * HOUR  # The last day of summer time has 25 hours.


class _FormulaState(NamedTuple):
    """What the next close needs from this one: the last margin, its start, and the streak."""

    margin: int | None
    since: Instant
    streak: int

    def after(
        self, figured: MarginFigured | None, changed: MarginRateChanged | None
    ) -> "_FormulaState":
        margin, since = (changed.margin, changed.since) if changed else self[:2]
        return _FormulaState(margin, since, figured.streak if figured else self.streak)


def recalculate_margin(
    market: MarketView, product: str, first: Instant, last: Instant = FOREVER
) -> Events:
    """The closes from `first` to `last` have changed.

    Later closes are recalculated too, until the old and the new calculation reach the same state.
    """
    first = _close_for(market, first)
    old_state = state = _state_before(market, product, first)
    changes = {
        it.announced_at: (it.sequence, _changed(product, it.value, it.at))
        for it in market.facts.between(FORMULA_MARGIN, product, first - 1)
    }
    for at, prices in _closes(market, product, first):
        if at > last and state == old_state:
            return
        figure_position, old_figure = _recorded_figure(market, product, at)
        change_position, old_change = changes.get(at, (0, None))
        figure, change = _calculate(market, product, at, prices, state)
        yield from _replace(at, figure_position, old_figure, figure)
        yield from _replace(at, change_position, old_change, change)
        old_state, state = old_state.after(old_figure, old_change), state.after(figure, change)


def _calculate(
    market: MarketView, product: str, at: Instant, prices: list[int], state: _FormulaState
) -> tuple[MarginFigured | None, MarginRateChanged | None]:
    if not prices:
        return None, None
    terms = market.terms(product, at)
    figure = formula_figure(terms, prices)
    if figure is None:
        return None, None
    calendar = Calendar(market.facts, as_of=at)
    streak, since = apply_figure(terms, figure, state.margin, state.streak, at, calendar)
    figured = MarginFigured(product=product, figure=figure, streak=streak)
    # If a day was opened since the last close, an older figure could otherwise start later.
    return figured, None if since is None else _changed(product, figure, max(since, state.since))


def _changed(product: str, margin: int, since: Instant) -> MarginRateChanged:
    return MarginRateChanged(product=product, margin=margin, since=since)


def _replace(at: Instant, position: int, old: Event | None, new: Event | None) -> Events:
    if old and old != new:
        yield market_event(at, EventSuperseded(event=position))
    if new and new != old:
        yield market_event(at, new)


def _recorded_figure(
    market: MarketView, product: str, at: Instant
) -> tuple[int, MarginFigured | None]:
    found = market.facts.latest(MARGIN_FIGURE, product, at)
    if found is None or found.at != at:
        return 0, None
    return found.sequence, MarginFigured(product=product, **found.value._asdict())


def _state_before(market: MarketView, product: str, at: Instant) -> _FormulaState:
    coming = market.facts.between(FORMULA_MARGIN, product, at - 1)
    announced = [each for each in coming if each.announced_at < at]
    in_force = market.facts.latest(FORMULA_MARGIN, product, at - 1)
    change = max(announced, key=attrgetter("announced_at"), default=in_force)
    figure = value_at(market.facts, MARGIN_FIGURE, product, at - 1)
    margin, since = (change.value, change.at) if change else (None, BEGINNING)
    return _FormulaState(margin, since, figure.streak if figure else 0)


def _closes(
    market: MarketView, product: str, first: Instant
) -> Iterator[tuple[Instant, list[int]]]:
    """Each close with a price or a figure of the product. Usually only the first few are read."""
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

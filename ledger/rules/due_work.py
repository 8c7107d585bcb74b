"""The work that the calendar makes due: closing each trading day, and delivering at expiry."""

from collections.abc import Iterator
from datetime import date
from itertools import groupby

from ledger.market import MarketView
from ledger.series import LISTING
from ledger.times import ONE_DAY, Instant, day_of, end_of, start_of


def days_not_closed(market: MarketView, since: date, at: Instant) -> Iterator[list[date]]:
    """Each run of consecutive trading days that have no close."""
    spans = _trading_spans(market, since, day_of(at))
    if not spans:
        return
    first, last = min(start for start, _ in spans), max(end for _, end in spans)
    closed = set(map(day_of, market.closes_between(start_of(first) - 1, at)))

    def is_trading_day(day: date) -> bool:
        is_listed = any(start <= day <= end for start, end in spans)
        return day in closed or (is_listed and market.calendar.is_working_day(day))

    days = (first + count * ONE_DAY for count in range((last - first).days + 1))
    for is_closed, run in groupby(filter(is_trading_day, days), closed.__contains__):
        if not is_closed:
            yield list(run)


def end_of_trading(market: MarketView, day: date) -> Instant | None:
    """When the day's last symbol stops trading, if any symbol's hours are known."""
    contracts = map(market.at(end_of(day)).__getitem__, market.symbols_trading(day))
    return max((it.hours.last for it in contracts if it.terms.hours), default=None)


def undelivered_since(market: MarketView, symbol: str, at: Instant) -> Instant | None:
    """When a symbol expired, if it has and is not yet delivered."""
    last_day = market.listing(symbol).last_day
    expiry = market.close_of(last_day) or end_of(last_day)
    return expiry if expiry <= at and market.delivery(symbol, at) is None else None


def _trading_spans(market: MarketView, since: date, until: date) -> list[tuple[date, date]]:
    """Each contract's days in a period. Days before the ledger listed it need no close."""
    spans = []
    for symbol in market.symbols():
        listing = market.listing(symbol)
        if listing.last_day >= since:
            listed_on = day_of(market.facts.between(LISTING, symbol)[0].at)
            spans.append((max(listing.first_day, listed_on, since), min(listing.last_day, until)))
    return [(start, end) for start, end in spans if start <= end]

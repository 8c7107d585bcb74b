"""Catching prices in the wrong unit. People quote in toman and the exchange in rial."""

from datetime import date
from functools import cache, partial

from ledger import series
from ledger.errors import InputError
from ledger.money import divide_half_up
from ledger.symbols import product_of
from ledger.times import HOUR, Instant, end_of
from projections.as_of.view import AsOfView
from projections.market.traded_prices import last_traded

# A daily band of 5% needs forty days at its edge to move a price this far.
_SUSPECT_RATIO = 7
_STALE_AFTER = 366 * 24 * HOUR


class PriceScaleCheck:
    """Compares each price with the nearest in the ledger, or else with the file's previous one."""

    def __init__(self, view: AsOfView) -> None:
        self._market = view.market
        self._symbols = cache(view.market.symbols)
        self._last_traded = cache(partial(last_traded, view))
        self._recorded = cache(self._nearest_recorded)
        self._previous: dict[str, int] = {}

    def check(self, symbol: str, day: date, price: int) -> None:
        known = self._recorded(symbol, day) or self._previous.get(symbol, price)
        if price <= 0:
            raise InputError("imported.price_not_positive", field="price", price=price)
        low, high = (price, known) if price < known else (known, price)
        if high >= low * _SUSPECT_RATIO:
            code = "imported.price_too_low" if price < known else "imported.price_too_high"
            figures = {"price": price, "ratio": divide_half_up(high, low), "known": known}
            raise InputError(code, field="price", symbol=symbol, **figures)
        self._previous[symbol] = price

    def _nearest_recorded(self, symbol: str, day: date) -> int | None:
        at = end_of(day)
        return (
            _nearest(self._published(symbol, at), at)
            or self._nearest_of_product(symbol, at)
            or _nearest([traded] if (traded := self._last_traded(symbol)) else [], at)
        )

    def _nearest_of_product(self, symbol: str, at: Instant) -> int | None:
        others = self._symbols(product_of(symbol))
        return _nearest([price for each in others for price in self._published(each, at)], at)

    def _published(self, symbol: str, at: Instant) -> list[tuple[Instant, int]]:
        facts = self._market.facts
        before = facts.latest(series.SETTLEMENT, symbol, at)
        settled = [before] if before else facts.between(series.SETTLEMENT, symbol)[:1]
        prices = [(fact.at, fact.value.price) for fact in settled]
        if (auction := facts.latest(series.AUCTION, symbol)) and auction.value:
            prices.append((auction.at, auction.value))
        return prices


def _nearest(prices: list[tuple[Instant, int]], at: Instant) -> int | None:
    distance, price = min(((abs(when - at), price) for when, price in prices), default=(0, None))
    return price if distance < _STALE_AFTER else None

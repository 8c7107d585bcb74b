"""The prices that a close can compute, and what it flags."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date

from ledger.facts import value_at
from ledger.market import MarketView
from ledger.rules.flags import Flag
from ledger.rules.trading import moves_past_band
from ledger.series import MINTED
from ledger.symbols import product_of
from ledger.times import Instant, day_of, end_of, start_of


def computed_price(market: MarketView, symbol: str, at: Instant) -> int | None:
    contract = market.at(at)[symbol]
    return market.tape(symbol, contract.day).computed(at, contract.terms)


def computed_prices(market: MarketView, at: Instant) -> dict[str, int]:
    return {
        symbol: price
        for symbol in market.symbols_trading(day_of(at))
        if (price := computed_price(market, symbol, at))
    }


def close_flags(
    market: MarketView,
    prices: Mapping[str, int],
    computed: Mapping[str, int],
    open_interest: Mapping[str, int],
    at: Instant,
) -> Iterator[Flag]:
    conditions = market.at(at)
    if not market.calendar.is_working_day(conditions.day):
        yield Flag("close_on_closed_day")
    yield from _early_close(market, prices, at)
    yield from days_passed(market, conditions.day)
    for product in sorted(set(map(product_of, prices))):
        trading = market.symbols_trading(conditions.day, product)
        if (priced := len(prices.keys() & trading)) < len(trading):
            yield Flag("priced_in_part", product, priced, len(trading))
    for symbol, price in prices.items():
        yield from price_flags(market, symbol, price, computed.get(symbol), at)
    for product in sorted(set(map(product_of, open_interest))):
        if minted := value_at(market.facts, MINTED, product, at):
            coins = sum(
                open_interest.get(symbol, conditions[symbol].open_interest or 0)
                * conditions[symbol].size
                for symbol in market.symbols_trading(conditions.day, product)
            )
            if coins > minted:
                yield Flag("over_minted", product, coins, minted)


def _early_close(market: MarketView, priced: Iterable[str], at: Instant) -> Iterator[Flag]:
    conditions = market.at(at)
    contracts = map(conditions.__getitem__, priced or market.symbols_trading(conditions.day))
    ends = [(it.hours.last, it.symbol) for it in contracts if it.terms.hours and it.is_working_day]
    last, symbol = max(ends, default=(at, ""))
    if at < last:
        yield Flag("early_close", symbol, at, last)


def days_passed(market: MarketView, day: date) -> Iterator[Flag]:
    """The working days between a day and the close before it."""
    before = market.last_close(start_of(day) - 1)
    if before and (passed := market.calendar.working_days_between(before.value, day)):
        yield Flag("days_passed", "", len(passed), start_of(passed[0]))


def price_flags(
    market: MarketView, symbol: str, price: int, computed: int | None, at: Instant
) -> Iterator[Flag]:
    terms = market.at(at)[symbol].terms
    if computed and abs(computed - price) >= terms.tick:
        yield Flag("price_mismatch", symbol, price, computed)
    before = market.settlement_before(symbol, day_of(at))
    if before and moves_past_band(terms, before.value.price, price):
        yield Flag("price_move", symbol, price, before.value.price)


def skipped_last_days(market: MarketView, held: Iterable[str], day: date) -> Iterator[Flag]:
    """The symbols whose last day falls between the close before and the close of `day`."""
    last_close = market.last_close(start_of(day) - 1)
    after = last_close.value if last_close else date.min
    for symbol in held:
        last_day = market.listing(symbol).last_day
        if after < last_day < day and not market.settlement_on(symbol, last_day):
            yield Flag("no_final_price", symbol, bound=end_of(last_day))

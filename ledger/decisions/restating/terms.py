"""What is recalculated when other terms come to govern days that are already recorded."""

from ledger.decisions.books import Books, Events
from ledger.decisions.restating.fees import restate_fees
from ledger.decisions.restating.margin_formula import recalculate_margin
from ledger.decisions.restating.prices import recompute_outdated_prices
from ledger.decisions.restating.settlements import RestatementCause
from ledger.times import FOREVER, Instant


def restate_for_terms(
    books: Books, product: str, since: Instant, cause: RestatementCause
) -> Events:
    market = books.market
    symbols = [each for each in market.symbols(product) if not market.delivery(each)]
    yield from recompute_outdated_prices(books, symbols, since, cause)
    yield from recalculate_margin(market, product, since)
    if symbols:
        trading = books.history.trading_in(symbols, since, FOREVER)
        yield from restate_fees(books, trading, cause.reason)

"""Checking a file's contract sizes against our terms."""

from ledger import series
from ledger.errors import InputError
from ledger.facts import value_at
from ledger.market import MarketView
from ledger.money import divide_half_up
from ledger.products import BUILT_IN_EDITIONS, built_in_terms
from ledger.symbols import product_of
from ledger.terms import Terms

# A day's average trade price is never twice or half its settlement price.
_SUSPECT_RATIO = 2


def products_with_terms(market: MarketView) -> set[str]:
    return {*market.products(), *BUILT_IN_EDITIONS}


def terms_of(market: MarketView, symbol: str) -> Terms | None:
    """Give a symbol's terms, even if it is not listed yet."""
    edition = value_at(market.facts, series.EDITION, symbol) or product_of(symbol)
    recorded = value_at(market.facts, series.TERMS, edition)
    return recorded or (built_in_terms(edition) if edition in BUILT_IN_EDITIONS else None)


def require_size(market: MarketView, symbol: str, size: int | None) -> None:
    if size is not None and (terms := terms_of(market, symbol)) and size != terms.size:
        raise InputError(
            "exchange.other_size",
            field="contract_size",
            product=terms.product,
            size=size,
            ours=terms.size,
        )


def require_value(market: MarketView, symbol: str, price: int, value: int | None) -> None:
    """`value` is what one contract traded for on average, on the day of `price`."""
    if value is None or not (terms := terms_of(market, symbol)):
        return
    ours = price * terms.size
    if value >= ours * _SUSPECT_RATIO or value * _SUSPECT_RATIO <= ours:
        raise InputError(
            "exchange.other_value",
            product=terms.product,
            size=divide_half_up(value, price),
            ours=terms.size,
        )

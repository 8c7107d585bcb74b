"""What a close would settle at, for the operator to see before confirming it."""

from collections.abc import Mapping
from typing import NamedTuple

from ledger.rules.closing import computed_prices, price_flags
from ledger.rules.flags import Flag
from projections.as_of.view import AsOfView


class ClosingPrice(NamedTuple):
    symbol: str
    previous: int | None
    price: int | None
    is_computed: bool
    previous_open_interest: int | None
    open_interest: int | None
    flags: list[Flag]


def closing_prices(
    view: AsOfView, published: Mapping[str, int], open_interest: Mapping[str, int]
) -> list[ClosingPrice]:
    """Every symbol that trades on the view's day, with or without a price."""
    market, at = view.market, view.at
    conditions, computed, found = market.at(at), computed_prices(market, at), []
    for symbol in market.symbols_trading(conditions.day):
        price = published.get(symbol, computed.get(symbol))
        flags = price_flags(market, symbol, price, computed.get(symbol), at) if price else ()
        found.append(
            ClosingPrice(
                symbol=symbol,
                previous=conditions[symbol].settlement_price,
                price=price,
                is_computed=symbol not in published,
                previous_open_interest=conditions[symbol].open_interest,
                open_interest=open_interest.get(symbol),
                flags=list(flags),
            )
        )
    return found

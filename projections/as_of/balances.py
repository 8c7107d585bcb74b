"""What accounts hold at a time: the stored balance where it serves, else a sum of entries."""

from collections.abc import Collection

from ledger.holdings import Holdings
from ledger.times import Instant
from projections.as_of.entries import summed_holdings
from projections.as_of.last_fill_prices import look_up_prices, unpriced
from projections.as_of.view import AsOfView


def holdings_of(view: AsOfView, accounts: Collection[str], at: Instant) -> dict[str, Holdings]:
    found = summed_holdings(view, accounts, at, use_balances=True)
    if symbols := {symbol for holdings in found.values() for symbol in holdings.positions}:
        view.look_ahead(symbols, at)
        look_up_prices(view, unpriced(found, view.market, at), at)
    return found

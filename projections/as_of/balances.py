"""What accounts hold at a time: the stored balance where it serves, else a sum of entries.

Until a symbol has a price, each position is marked at the price of its own latest fill.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping

from ledger.holdings import Holdings, Position
from ledger.market import MarketView
from ledger.rules.timeline import uncancelled_entries
from ledger.series import RESERVED
from ledger.times import BEGINNING, HOUR, Instant
from projections.as_of.entries import entries_between, summed_holdings
from projections.as_of.view import AsOfView

_FIRST_WINDOW = 24 * HOUR

Unpriced = dict[str, dict[str, Position]]  # by account and symbol


def holdings_of(view: AsOfView, accounts: Collection[str], at: Instant) -> dict[str, Holdings]:
    found = summed_holdings(view, accounts, at, use_balances=True)
    if symbols := {symbol for holdings in found.values() for symbol in holdings.positions}:
        view.look_ahead(symbols, at)
        look_up_prices(view, unpriced(found, view.market, at), at)
    return found


def reserved_cash(view: AsOfView) -> Counter[str]:
    """By account, the withdrawals that wait and are dated by the view's time."""
    found = view.facts.latest(RESERVED, "", BEGINNING)
    reserved: Counter[str] = Counter()
    for each in found.value if found else ():
        if each.at <= view.at:
            reserved[each.account] += each.amount
    return reserved


def unpriced(holders: Mapping[str, Holdings], market: MarketView, at: Instant) -> Unpriced:
    """The open positions whose latest fill may be needed, and is not known."""
    found: Unpriced = defaultdict(dict)
    conditions = market.at(at)
    for account, holdings in holders.items():
        for symbol, held in holdings.positions.items():
            if held.quantity and not (held.last_price or conditions[symbol].settlement_price):
                found[account][symbol] = held
    return found


def look_up_prices(view: AsOfView, wanted: Unpriced, at: Instant) -> None:
    """Give each position its `last_price`, searching back from `at` in widening windows."""
    window = _FIRST_WINDOW
    while wanted and at >= BEGINNING:
        posted = entries_between(view, list(wanted), at - window, at)
        for account, positions in list(wanted.items()):
            uncancelled = uncancelled_entries((each.at, each.entry) for each in posted[account])
            prices = {it.symbol: it.price for _, own in uncancelled for it in own if it.quantity}
            for symbol in positions.keys() & prices.keys():
                positions.pop(symbol).last_price = prices[symbol]
            if not positions:
                del wanted[account]
        at, window = at - window, window * 8

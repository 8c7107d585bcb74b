"""A summary of an account's holdings that is quick to read for every account at once.

Its *portfolio* is its open positions as one text, such as `GB29ES03:2 SILES03:-1`. Its *net cash*
is its cash less the basis of its positions. So its equity is the net cash plus the market value of
the portfolio, and neither part depends on a price.
"""

from ledger.holdings import Holdings
from ledger.money import MAX_BALANCE


def summary_of(holdings: Holdings) -> tuple[int, str]:
    """The net cash, cut to what a column can hold, and the portfolio."""
    net_cash = holdings.cash - sum(held.basis for held in holdings.positions.values())
    positions = (f"{symbol}:{quantity}" for symbol, quantity in holdings.quantities().items())
    return max(-MAX_BALANCE, min(net_cash, MAX_BALANCE)), " ".join(positions)


def positions_in(portfolio: str) -> list[tuple[str, int]]:
    """Each symbol with its quantity."""
    parts = (position.rpartition(":") for position in portfolio.split())
    return [(symbol, int(quantity)) for symbol, _, quantity in parts]

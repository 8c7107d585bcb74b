"""What accounts hold at a time: the stored balance where it serves, else a sum of entries."""

from collections.abc import Collection
from typing import Any

from sqlalchemy import select

from ledger.holdings import Holdings
from ledger.store.statements import SqlStatement, is_one_of, keys, pack
from ledger.times import Instant
from projections.as_of.entries import summed_holdings
from projections.as_of.last_fill_prices import look_up_prices, unpriced
from projections.as_of.view import AsOfView
from projections.building.tables import balances, in_view


def holdings_of(view: AsOfView, accounts: Collection[str], at: Instant) -> dict[str, Holdings]:
    rows = view.rows(_balances, accounts=pack(accounts), at=at)
    found = {account: Holdings.from_json(holdings) for account, holdings in rows}
    found |= summed_holdings(view, [each for each in accounts if each not in found], at)
    if symbols := {symbol for holdings in found.values() for symbol in holdings.positions}:
        view.look_ahead(symbols, at)
        look_up_prices(view, unpriced(found, view.market, at), at)
    return found


@SqlStatement
def _balances() -> Any:
    return select(balances.c.account, balances.c.holdings).where(
        is_one_of(balances.c.account, keys("accounts")), *in_view(balances)
    )

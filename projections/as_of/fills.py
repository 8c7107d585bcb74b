"""Look-ups over fills that neither a total nor an aggregate can answer."""

from collections import Counter, defaultdict
from typing import Any

from sqlalchemy import func, select

from ledger.store.statements import SqlStatement, keys, number, pack
from ledger.times import Instant
from projections.as_of.bounds import entries_from
from projections.as_of.entries import moves_between, summed_holdings
from projections.as_of.view import AsOfView
from projections.building.tables import entries, in_view

PositionChanges = dict[str, dict[Instant, int]]


def position_changes(
    view: AsOfView, accounts: list[str], start: Instant
) -> dict[str, PositionChanges]:
    """Net changes by account, symbol and instant. The change at `start` is the position."""
    changes: dict[str, defaultdict[str, Counter[Instant]]] = {}
    for account, holdings in summed_holdings(view, accounts, start).items():
        held = {symbol: Counter({start: size}) for symbol, size in holdings.quantities().items()}
        changes[account] = defaultdict(Counter, held)
    for account, symbol, at, quantity in moves_between(view, accounts, start, view.at):
        changes[account][symbol][at] += quantity
    return {account: _without_zeros(its_own) for account, its_own in changes.items()}


def count_fills(view: AsOfView, symbols: list[str], since: Instant, until: Instant) -> int:
    """The fills in a period that have not been cancelled."""
    [(count,)] = view.rows(_fill_count, symbols=pack(symbols), since=since, at=until)
    return int(count or 0)


def _without_zeros(changes: dict[str, Counter[Instant]]) -> PositionChanges:
    netted = {symbol: {at: n for at, n in own.items() if n} for symbol, own in changes.items()}
    return {symbol: own for symbol, own in netted.items() if own}


@SqlStatement
def _fill_count() -> Any:
    return (
        select(func.sum(entries.c.unsettled_fills))
        .select_from(entries_from(number("since")))
        .where(entries.c.quantity != 0, entries.c.symbol.in_(keys("symbols")), *in_view(entries))
    )

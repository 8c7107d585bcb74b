"""Questions about every account at once, answered without building each one's holdings."""

from collections import Counter
from functools import cache
from operator import itemgetter
from typing import Any

from sqlalchemy import and_, select

from ledger.holdings import Position
from ledger.money import MAX_BALANCE
from ledger.rules.margin_status import margin_status
from ledger.store.statements import SqlStatement
from projections.as_of.entries import summed_holdings
from projections.as_of.view import AsOfView
from projections.building.portfolios import positions_in, summary_of
from projections.building.tables import balances, in_view


class Portfolios:
    """Every account's net cash and portfolio at the view's time."""

    def __init__(self, view: AsOfView) -> None:
        self._view = view
        moved_since = (account for (account,) in view.rows(_moved_since))
        summed = summed_holdings(view, moved_since, view.at)
        self._rows = view.rows(_current) + [(code, *summary_of(it)) for code, it in summed.items()]
        self._counts = Counter(map(itemgetter(2), self._rows))

    def holders_by_symbol(self) -> Counter[str]:
        holders: Counter[str] = Counter()
        for portfolio, count in self._counts.items():
            for symbol, _ in positions_in(portfolio):
                holders[symbol] += count
        return holders

    def possibly_short(self) -> list[str]:
        """Every account whose equity is below its required margin, and some whose equity is not.

        Each position is margined alone, which never needs less than margining them together.
        """
        at = self._view.at
        conditions = self._view.market.at(at)

        @cache
        def net_cash_needed(symbol: str, quantity: int) -> int | None:
            if not conditions[symbol].mark(at):
                return None  # Each holder's own last fill then gives the price.
            alone = margin_status(0, {symbol: Position(quantity)}, conditions, at)
            return (alone.required or 0) - alone.equity

        def enough_for(portfolio: str) -> int:
            needs = [net_cash_needed(*position) for position in positions_in(portfolio)]
            enough = MAX_BALANCE + 1 if None in needs else sum(filter(None, needs))
            return max(enough, 1 - MAX_BALANCE)  # Net cash that was cut may really be less.

        enough = {portfolio: enough_for(portfolio) for portfolio in self._counts}
        return [code for code, net_cash, portfolio in self._rows if net_cash < enough[portfolio]]


@SqlStatement
def _current() -> Any:
    return select(*balances.c["account", "net_cash", "portfolio"]).where(*in_view(balances))


@SqlStatement
def _moved_since() -> Any:
    return select(balances.c.account).where(~and_(*in_view(balances)))

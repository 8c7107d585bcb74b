"""Questions about many accounts at once, answered without building each one's holdings."""

from collections import Counter
from functools import cache
from operator import itemgetter
from typing import Any

from sqlalchemy import Select, and_, select

from ledger.holdings import Position
from ledger.money import MAX_BALANCE
from ledger.rules.margin_status import margin_status
from ledger.store.sql import SqlStatement, is_one_of, keys, pack
from ledger.times import Instant
from projections.as_of.entries import summed_holdings
from projections.as_of.view import AsOfView
from projections.building.portfolios import positions_in, summary_of
from projections.building.tables import balances, in_view


class Portfolios:
    """Accounts' net cash and portfolios. By default it has every account, at the view's time."""

    def __init__(
        self, view: AsOfView, accounts: list[str] | None = None, at: Instant | None = None
    ) -> None:
        self._view = view
        self._at = at = view.at if at is None else at
        if accounts is None:
            self._rows = view.rows(_current, at=at)
            moved_since = {account for (account,) in view.rows(_moved_since, at=at)}
        else:
            self._rows = view.rows(_current_among, at=at, accounts=pack(accounts))
            moved_since = set(accounts).difference(map(itemgetter(0), self._rows))
        summed = summed_holdings(view, sorted(moved_since), at)
        self._rows += [(account, *summary_of(it)) for account, it in summed.items()]
        self._counts = Counter(map(itemgetter(2), self._rows))

    def holders_by_symbol(self) -> Counter[str]:
        holders: Counter[str] = Counter()
        for portfolio, count in self._counts.items():
            for symbol, _ in positions_in(portfolio):
                holders[symbol] += count
        return holders

    def possibly_short(self) -> list[str]:
        """Every account whose margin status is not `ok`, and some whose status is.

        Each position is margined alone, which never needs less than margining them together.
        """
        at = self._at
        conditions = self._view.market.at(at)

        @cache
        def net_cash_needed(symbol: str, quantity: int) -> int | None:
            alone = margin_status(0, {symbol: Position(quantity)}, conditions, at)
            # Without a mark, each holder's own last fill gives the price.
            if alone.required is None or not conditions[symbol].mark(at):
                return None
            return alone.required - alone.equity

        def enough_for(portfolio: str) -> int:
            needs = [net_cash_needed(*position) for position in positions_in(portfolio)]
            enough = MAX_BALANCE + 1 if None in needs else sum(filter(None, needs))
            return max(enough, 1 - MAX_BALANCE)  # Net cash that was cut may really be less.

        enough = {portfolio: enough_for(portfolio) for portfolio in self._counts}
        return [code for code, net_cash, portfolio in self._rows if net_cash < enough[portfolio]]


def _summaries() -> Select[Any]:
    return select(*balances.c["account", "net_cash", "portfolio"]).where(*in_view(balances))


_current = SqlStatement(_summaries)


@SqlStatement
def _current_among() -> Any:
    return _summaries().where(is_one_of(balances.c.account, keys("accounts")))


@SqlStatement
def _moved_since() -> Any:
    return select(balances.c.account).where(~and_(*in_view(balances)))

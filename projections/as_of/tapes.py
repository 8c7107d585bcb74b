"""The market's trades and marks on a day, as known at a position in the log."""

from datetime import date
from typing import Any

from sqlalchemy import select

from ledger.rules.settlement import DayTape
from ledger.store.session import Session
from ledger.store.sql import SqlStatement, is_one_of, keys, number, pack
from ledger.times import end_of, start_of
from projections.building.tables import tape, unretracted_in_view

LoadedTapes = dict[tuple[str, date], DayTape]  # by symbol and day


class Tapes:
    """A cache of tapes. On a miss it also reads those of the `expected` symbols, in one query."""

    def __init__(self, session: Session, known: int) -> None:
        self.expected: set[str] = set()
        self._session, self._known = session, known
        self.loaded: LoadedTapes = {}

    def of(self, symbol: str, day: date) -> DayTape:
        if (symbol, day) not in self.loaded:
            self._load([it for it in {symbol, *self.expected} if (it, day) not in self.loaded], day)
        return self.loaded[symbol, day]

    def _load(self, symbols: list[str], day: date) -> None:
        bounds = {"since": start_of(day), "at": end_of(day), "known": self._known}
        rows = self._session.rows(_tapes, symbols=pack(symbols), **bounds)
        self.loaded |= {(symbol, day): DayTape() for symbol in symbols}
        for symbol, at, quantity, price in rows:
            if quantity:
                self.loaded[symbol, day].add_trade(at, quantity, price)
            else:
                self.loaded[symbol, day].add_mark(at, price)


@SqlStatement
def _tapes() -> Any:
    return (
        select(*tape.c["symbol", "at", "quantity", "price"])
        .where(is_one_of(tape.c.symbol, keys("symbols")), tape.c.at >= number("since"))
        .where(*unretracted_in_view(tape))
        .order_by(*tape.primary_key)
    )

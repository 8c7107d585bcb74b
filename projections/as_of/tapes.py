"""The market's trades and marks on a day, as known at a position in the log."""

from collections.abc import Collection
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
            unread = [it for it in {symbol, *self.expected} if (it, day) not in self.loaded]
            found = _read_tapes(self._session, self._known, unread, day)
            self.loaded |= {(name, day): its_own for name, its_own in found.items()}
        return self.loaded[symbol, day]


def read_tape(session: Session, known: int, symbol: str, day: date) -> DayTape:
    return _read_tapes(session, known, [symbol], day)[symbol]


def _read_tapes(
    session: Session, known: int, symbols: Collection[str], day: date
) -> dict[str, DayTape]:
    found = {symbol: DayTape() for symbol in symbols}
    bounds = {"since": start_of(day), "at": end_of(day), "known": known}
    for symbol, at, quantity, price in session.rows(_tapes, symbols=pack(symbols), **bounds):
        if quantity:
            found[symbol].add_trade(at, quantity, price)
        else:
            found[symbol].add_mark(at, price)
    return found


@SqlStatement
def _tapes() -> Any:
    return (
        select(*tape.c["symbol", "at", "quantity", "price"])
        .where(is_one_of(tape.c.symbol, keys("symbols")), tape.c.at >= number("since"))
        .where(*unretracted_in_view(tape))
        .order_by(*tape.primary_key)
    )

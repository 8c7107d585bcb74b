"""The ledger as of an effective time, and as known at a position in the log."""

from collections.abc import Collection
from typing import Any

from sqlalchemy import select

from ledger import series
from ledger.errors import StorageError
from ledger.facts import Series
from ledger.market import MarketView
from ledger.store.session import Session
from ledger.store.sql import SqlStatement
from ledger.symbols import product_of
from ledger.times import Instant
from projections.as_of.market_facts import MarketFacts
from projections.as_of.tapes import Tapes
from projections.building.tables import LAYOUT, projection_state

_NO_LIMIT = 2**62

_OF_A_SYMBOL: tuple[Series[Any], ...] = (series.LISTING, series.EDITION, series.SETTLEMENT)
_OF_A_PRODUCT: tuple[Series[Any], ...] = (
    series.TERMS,
    series.TERMS_AMENDMENT,
    series.FORMULA_MARGIN,
    series.PUBLISHED_MARGIN,
)


class AsOfView:
    def __init__(self, session: Session, at: Instant, known: int) -> None:
        self.session = session
        self.at = at
        self.known = known
        self.facts, self.tapes = MarketFacts(session, known), Tapes(session, known)
        self.market = MarketView(self.facts, self.tapes.of)

    def look_ahead(self, symbols: Collection[str], at: Instant, *more: Series[Any]) -> None:
        """Prefetch the facts needed to value these symbols, to save round trips to a server."""
        if self.market.facts is self.facts:  # a writer has its own, in memory
            wanted = [(of, symbol) for symbol in symbols for of in (*_OF_A_SYMBOL, *more)]
            wanted += [(of, product_of(symbol)) for symbol in symbols for of in _OF_A_PRODUCT]
            self.facts.look_ahead(wanted, at)
            self.tapes.expected = set(symbols)

    def rows(self, statement: SqlStatement, **parameters: Any) -> list[tuple[Any, ...]]:
        """Run a statement. Its parameters `at` and `known` are this view's unless given."""
        return self.session.rows(statement, **{"at": self.at, "known": self.known} | parameters)

    def page(
        self, statement: SqlStatement, offset: int, limit: int | None, **parameters: Any
    ) -> list[tuple[Any, ...]]:
        """Run a statement that was made with `paged`."""
        most = _NO_LIMIT if limit is None else limit
        return self.rows(statement, offset=offset, limit=most, **parameters)


def is_projected(session: Session, sequence: int) -> bool:
    """Whether the projections have today's layout and reach the log's last position."""
    states = session.rows(state_rows)
    # Without a checkpoint, this is the only sign of a truncated log. A rebuild would erase it.
    if any(type(reached) is int and reached > sequence for _, reached in states):
        raise StorageError("log.tail_missing", sequence=sequence)
    return states == [(LAYOUT, sequence)]


@SqlStatement
def state_rows() -> Any:
    return select(projection_state)

"""What a long-lived writer remembers between transactions, to spare itself loading it again."""

from datetime import date
from typing import NamedTuple

from ledger.aggregates import Aggregate
from ledger.market import MarketView
from ledger.rules.settlement import DayTape
from ledger.store import log
from ledger.store.log import Head
from ledger.store.repository import MOST_EVENTS_TO_FOLLOW, Aggregates
from ledger.store.session import Session
from ledger.streams import MARKET_STREAM, TAPE_STREAM
from ledger.times import BEGINNING, Instant


class OpenCalls(NamedTuple):
    """Accounts whose last call was unmet through a close. Any fact that early voids this."""

    through: Instant = BEGINNING
    accounts: frozenset[str] = frozenset()


class Memory:
    """True of the log up to `head`. Whoever fails to commit must throw it away."""

    def __init__(self) -> None:
        self.head = Head()
        self.aggregates: dict[str, Aggregate] = {}
        self.market: MarketView | None = None
        self.tapes: dict[tuple[str, date], DayTape] = {}
        self.open_calls = OpenCalls()

    def catch_up(self, session: Session, head: Head) -> None:
        """Forget whatever other writers have changed since."""
        if head == self.head:
            return
        stale = self._stale_streams(session, head)
        for stream in stale:
            self.aggregates.pop(stream, None)
        if MARKET_STREAM in stale or TAPE_STREAM in stale:
            self.market = None
            self.tapes.clear()
        self.open_calls = OpenCalls()
        self.head = head

    def _stale_streams(self, session: Session, head: Head) -> set[str]:
        known = self.head.sequence
        if self.aggregates and 0 < head.sequence - known <= MOST_EVENTS_TO_FOLLOW:
            record = log.record_at(session, known)
            if record and record.hash == self.head.hash:  # else the database was replaced
                return Aggregates(session).streams_changed(known, head.sequence)
        return {*self.aggregates, MARKET_STREAM}

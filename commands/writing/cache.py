"""What a long-lived writer keeps between transactions, so that it need not load it again."""

from dataclasses import dataclass, field
from datetime import date

from ledger.aggregates import Aggregate
from ledger.events import Recorded
from ledger.events.account import MarginCallIssued
from ledger.events.base import Retracting
from ledger.facts import Fact
from ledger.market import MarketView
from ledger.rules.settlement import DayTape
from ledger.store import log
from ledger.store.log import Head
from ledger.store.session import Session
from ledger.streams import MARKET_STREAM, TAPE_STREAM, account_of
from ledger.times import BEGINNING, Instant

_MOST_EVENTS_TO_FOLLOW = 1_000


@dataclass
class UnmetCalls:
    """Accounts whose last call was unmet through a close. The next close searches from there."""

    through: Instant = BEGINNING
    accounts: set[str] = field(default_factory=set)

    def note(self, recorded: Recorded, facts: tuple[Fact, ...]) -> None:
        """Add a call of that close. Anything else that takes effect by then may meet a call."""
        event, times = recorded.event, (recorded.at, *(fact.at for fact in facts))
        if isinstance(event, MarginCallIssued) and recorded.at == self.through:
            self.accounts.add(account_of(recorded.originator_id))
        elif isinstance(event, Retracting) or min(times) <= self.through:
            self.through, self.accounts = BEGINNING, set()


class WriterCache:
    """It agrees with the log up to `head`. A writer that fails to commit must discard it."""

    def __init__(self) -> None:
        self.head = Head()
        self.aggregates: dict[str, Aggregate] = {}
        self.market: MarketView | None = None
        self.tapes: dict[tuple[str, date], DayTape] = {}
        self.unmet_calls = UnmetCalls()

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
        self.unmet_calls = UnmetCalls()
        self.head = head

    def _stale_streams(self, session: Session, head: Head) -> set[str]:
        known, missed = self.head.sequence, head.sequence - self.head.sequence
        if self.aggregates and 0 < missed <= _MOST_EVENTS_TO_FOLLOW:
            record = log.record_at(session, known)
            if record and record.hash == self.head.hash:  # If not, the database was replaced.
                return {it.stream for it in log.page(session, known, head.sequence, missed)}
        return {*self.aggregates, MARKET_STREAM}

"""Appending events: to their aggregates, to the log and to the projections, in one transaction."""

from collections.abc import Iterable
from datetime import date
from itertools import accumulate
from typing import cast

from commands.writing.cache import WriterCache
from commands.writing.past_holdings import PastHoldings
from ledger.aggregates import Aggregate, CustomerAccount, Market
from ledger.decisions.books import NewEvent, Sender
from ledger.events import Recorded
from ledger.events.approvals import PolicySet
from ledger.events.base import Retracting
from ledger.events.market import MarketTraded, PriceMarked
from ledger.events.retractions import EventCancelled
from ledger.facts import Fact
from ledger.holdings import Entry
from ledger.market import MarketView
from ledger.money import MAX_AMOUNT, MAX_BALANCE, amount_too_large, balance_too_large
from ledger.rules.settlement import DayTape
from ledger.series import CLOSE, SETTLEMENT
from ledger.store import log, repository
from ledger.store.backend import Row
from ledger.store.codec import encode
from ledger.store.session import Session
from ledger.streams import MARKET_STREAM, TAPE_STREAM
from ledger.times import FOREVER, Instant, now
from projections.as_of.entries import timed_entries
from projections.as_of.tapes import Tapes
from projections.as_of.view import AsOfView
from projections.building.projector import Projector

_MOST_TAPES_KEPT = 512
_MOST_EVENTS_UNWRITTEN = 10_000
_ALWAYS_NOTABLE = frozenset({EventCancelled, PolicySet})


class UnitOfWork:
    """Use it under the write lock. `sequence` is the position of the last event so far.

    `notable` gathers the events that `Controls` must see: those that take effect by
    `notable_until`, and those that can reach further back than their own time or change a control.
    """

    def __init__(self, session: Session, cache: WriterCache, sender: Sender) -> None:
        self.session = session
        self.cache = cache
        self.sender = sender
        self.notable: list[Recorded] = []
        self.notable_until = FOREVER
        self.sequence = cache.head.sequence
        self.now = now()
        self.past_holdings: dict[str, PastHoldings] = {}
        self._recorded_at = max(self.now, cache.head.recorded_at)  # The clock may step back.
        self._head = cache.head
        self._command_id = ""
        self._digest: bytes | None = None
        self._loaded = cache.aggregates
        self._projector = Projector(session)
        self._unwritten: list[Row] = []
        self._has_stale_tapes = False
        facts = cast("Market", self.aggregate(MARKET_STREAM)).facts
        self.market = cache.market = cache.market or MarketView(facts, self._tape)
        self.market.tape = self._tape
        self.last_close_at = self.market.last_settling_time()

    def aggregate(self, stream: str) -> Aggregate:
        found = self._loaded.get(stream)
        if found is None:
            found = self._loaded[stream] = repository.load(self.session, stream)
        return found

    def prefetch(self, streams: Iterable[str]) -> None:
        if missing := [each for each in streams if each not in self._loaded]:
            self._loaded.update(repository.load_current(self.session, missing))

    def append_command(self, command_id: str, digest: bytes, events: Iterable[NewEvent]) -> None:
        self._command_id, self._digest = command_id, digest
        self.append(events)

    def append(self, events: Iterable[NewEvent]) -> None:
        """Add events to the last command. Each is applied before the next is asked for."""
        for new in events:
            stream, at, event = new.stream, new.at, new.event
            if type(event) is MarketTraded or type(event) is PriceMarked:
                event.add_to(self._tape(event.symbol, self.market.at(at).day), at)
            aggregate = self._loaded.get(stream) or self.aggregate(stream)
            self.sequence += 1
            recorded = Recorded(
                self.sequence,
                stream,
                aggregate.version + 1,
                at,
                self._recorded_at,
                self.sender.actor,
                self._command_id,
                self._digest,
                event,
            )
            self._digest = None
            effects = entries, facts = aggregate.apply(recorded)
            self._projector.project(recorded, aggregate, effects)
            self._unwritten.append(encode(recorded))
            if at <= self.notable_until or facts or type(event) in _ALWAYS_NOTABLE:
                self.notable.append(recorded)
            if at <= self.cache.unmet_calls.through or stream == MARKET_STREAM:
                self.cache.unmet_calls.note(recorded, facts)
            if type(aggregate) is CustomerAccount:
                self._account_changed(aggregate, at, entries)
            elif stream == MARKET_STREAM:
                self._market_changed(recorded, facts)
            elif stream == TAPE_STREAM and isinstance(event, Retracting):
                self._has_stale_tapes = True
        if self._has_stale_tapes:
            self._forget_tapes()

    def view(self, at: Instant = FOREVER) -> AsOfView:
        """The projections, with everything appended so far in them."""
        self.flush()
        self._projector.write_balances()
        view = AsOfView(self.session, at, self.sequence)
        view.market = self.market
        return view

    def entries_view(self, at: Instant) -> AsOfView:
        """A cheaper view. Its entries and facts are current, but not its log or its balances."""
        self._projector.write_rows()
        return AsOfView(self.session, at, self.sequence)

    def flush(self) -> None:
        """Send the appended events to the database, which bounds the memory that a batch needs."""
        if self._unwritten:
            self._head = log.append(self.session, self._unwritten)
            self._unwritten.clear()
        self._projector.write_rows()

    def end_chunk(self) -> None:
        self.flush()
        if len(self.cache.tapes) > _MOST_TAPES_KEPT:
            self._forget_tapes()

    def finish(self) -> None:
        if self.sequence > self.cache.head.sequence:
            self.flush()
            self._projector.finish()
            self.cache.head = self._head

    def _account_changed(
        self, account: CustomerAccount, at: Instant, entries: tuple[Entry, ...]
    ) -> None:
        if account.id in self.past_holdings:
            self.past_holdings[account.id].add(at, entries)
        for entry in entries:
            if abs(entry.basis) > MAX_AMOUNT or abs(entry.cash) > MAX_AMOUNT:
                raise amount_too_large(max(abs(entry.basis), abs(entry.cash)), entry.kind)
        if account.turnover > MAX_BALANCE:
            self._require_balances_to_fit(account, at)
        if len(self._unwritten) >= _MOST_EVENTS_UNWRITTEN:
            self.flush()

    def _market_changed(self, recorded: Recorded, facts: tuple[Fact, ...]) -> None:
        self.market.refresh()
        if isinstance(recorded.event, Retracting):
            self.last_close_at = self.market.last_settling_time()
        elif any(fact.series in (CLOSE.name, SETTLEMENT.name) for fact in facts):
            self.last_close_at = max(self.last_close_at, recorded.at)

    def _require_balances_to_fit(self, account: CustomerAccount, since: Instant) -> None:
        """Every balance from `since` on must fit a 64-bit column, not only the latest."""
        later = timed_entries(self.entries_view(since), account.code, since, account.latest_at)
        moves = (-entry.cash for _, entry in reversed(later))
        largest = max(accumulate(moves, initial=account.holdings.cash), key=abs)
        if abs(largest) > MAX_BALANCE:
            raise balance_too_large(largest, account.code)

    def _tape(self, symbol: str, day: date) -> DayTape:
        tapes = self.cache.tapes
        if (symbol, day) not in tapes:
            tapes[symbol, day] = Tapes(self.session, self.sequence).of(symbol, day)
        return tapes[symbol, day]

    def _forget_tapes(self) -> None:
        """They are read again when needed, without the trades that have been retracted."""
        self._projector.write_rows()
        self.cache.tapes.clear()
        self.market.refresh()
        self._has_stale_tapes = False

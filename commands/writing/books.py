"""The books as a handler sees them: current state to decide from, and a way to record events.

All of it happens under the write lock, in one transaction with the log and the projections.
"""

from collections.abc import Callable, Iterable
from datetime import date
from itertools import accumulate
from typing import cast

from commands.writing.aggregate_cache import Memory, OpenCalls
from commands.writing.past_holdings import PastHoldings
from ledger.aggregates import Aggregate, Approvals, CustomerAccount, Effects, Market, new_aggregate
from ledger.errors import InputError, NotFoundError
from ledger.events import Event, Recorded
from ledger.events.base import Retracting
from ledger.holdings import Entry, Holdings
from ledger.market import MarketView
from ledger.money import MAX_AMOUNT, MAX_BALANCE, amount_too_large, balance_too_large
from ledger.rules.settlement import DayTape
from ledger.series import CLOSE, SETTLEMENT
from ledger.store.repository import Aggregates
from ledger.store.session import Session
from ledger.streams import APPROVALS_STREAM, MARKET_STREAM, account_stream
from ledger.times import BEGINNING, FOREVER, Instant, datetime_of, now
from projections.as_of.customers import account_codes
from projections.as_of.entries import holdings_until_change, summed_holdings, timed_entries
from projections.as_of.last_fill_prices import look_up_prices, unpriced
from projections.as_of.tapes import read_tape
from projections.as_of.view import AsOfView
from projections.building.projector import Projector

_MOST_TAPES_KEPT = 512
_MOST_EVENTS_UNWRITTEN = 10_000


class Books:
    def __init__(self, session: Session, memory: Memory, actor: str) -> None:
        self.session = session
        self.memory = memory
        self.sequence = memory.head.sequence
        self.now = now()
        self.actor = actor
        # By symbol and close, the price that the tape gave before late trades reached it.
        self.late_tapes: dict[tuple[str, Instant], int | None] = {}
        # What a cancellation leaves to be done, in case its neighbours cancel what rests on it.
        self.postponed: Callable[[], None] | None = None
        self._recorded_at = max(self.now, memory.head.recorded_at)  # even if the clock steps back
        self._head = memory.head
        self._command_id = ""
        self._digest: bytes | None = None
        self._stored = Aggregates(session)
        self._loaded = memory.aggregates
        self._projector = Projector(session)
        self._accounts: dict[str, CustomerAccount] = {}
        self._past: dict[str, PastHoldings] = {}
        self._unwritten: list[Recorded] = []
        self._market = cast("Market", self._aggregate(MARKET_STREAM))
        self.market = memory.market = memory.market or MarketView(self._market.facts, self._tape)
        self.market.tape = self._tape
        self.last_close_at = self._last_close_at()

    @property
    def approvals(self) -> Approvals:
        return cast("Approvals", self._aggregate(APPROVALS_STREAM))

    def begin_command(self, command_id: str, digest: bytes | None) -> None:
        self._command_id, self._digest = command_id, digest

    def find_account(self, code: str) -> CustomerAccount | None:
        """An account whose opening stands."""
        account = self.account_in(account_stream(code))
        return account if account.opening_event else None

    def account_in(self, stream: str) -> CustomerAccount:
        """The aggregate of an account's stream, whether or not the account is open."""
        return cast("CustomerAccount", self._aggregate(stream))

    def account(self, code: str, at: Instant) -> CustomerAccount:
        """An account that was open at `at`."""
        account = self._accounts.get(code) or self._accounts.setdefault(
            code, self.account_in(account_stream(code))
        )
        if account.opening_event is None:
            raise NotFoundError("account.unknown", field="account", account=code)
        if at < account.customer.opening.at and at < account.customer.opened_at:
            raise InputError(
                "account.not_open_yet",
                field="account",
                account=code,
                opened_at=datetime_of(account.customer.opened_at),
            )
        return account

    def preload(self, codes: Iterable[str]) -> None:
        streams = (account_stream(code) for code in codes if code not in self._accounts)
        if missing := [each for each in streams if each not in self._loaded]:
            self._loaded.update(self._stored.get_current(missing))

    def holdings(self, account: CustomerAccount, at: Instant) -> Holdings:
        holdings = account.holdings if at >= account.latest_at else self._past_holdings(account, at)
        for held in holdings.positions.values():
            if not held.last_price:
                self._price({account.customer.account: holdings}, at)
                break
        return holdings

    def all_holdings(self, at: Instant) -> list[tuple[CustomerAccount, Holdings]]:
        """Every account open at `at`, in order of its code."""
        view = self._entries(at)
        codes = account_codes(view)
        self.preload(codes)
        accounts = {code: self.account(code, at) for code in codes}
        moved_since = [code for code, account in accounts.items() if account.latest_at > at]
        holdings = {code: account.holdings for code, account in accounts.items()}
        holdings |= summed_holdings(view, moved_since, at)
        self._price(holdings, at)
        return [(account, holdings[code]) for code, account in accounts.items()]

    def entries_after(self, account: CustomerAccount, at: Instant) -> list[tuple[Instant, Entry]]:
        if at >= account.latest_at:
            return []
        return timed_entries(self._entries(at), account.customer.account, at, account.latest_at)

    def view(self, at: Instant = FOREVER) -> AsOfView:
        """The projections, with everything recorded so far in them."""
        self.write()
        self._projector.write_balances()
        view = AsOfView(self.session, at, self.sequence)
        view.market = self.market
        return view

    def record(self, account: CustomerAccount, at: Instant, event: Event) -> None:
        entries, _ = self._record(account, at, event)
        if account.id in self._past:
            self._past[account.id].add(at, entries)
        for entry in entries:
            if abs(entry.basis) > MAX_AMOUNT or abs(entry.cash) > MAX_AMOUNT:
                raise amount_too_large(max(abs(entry.basis), abs(entry.cash)), entry.kind)
        if account.turnover > MAX_BALANCE:
            self._require_balances_to_fit(account, at)
        if len(self._unwritten) >= _MOST_EVENTS_UNWRITTEN:
            self.write()

    def record_market(self, at: Instant, event: Event) -> None:
        _, facts = self._record(self._market, at, event)
        through = self.memory.open_calls.through
        if isinstance(event, Retracting) or any(fact.at <= through for fact in facts):
            self.memory.open_calls = OpenCalls()
        self.market.refresh()
        if isinstance(event, Retracting):
            self.last_close_at = self._last_close_at()
        elif any(fact.series in (CLOSE.name, SETTLEMENT.name) for fact in facts):
            self.last_close_at = max(self.last_close_at, at)

    def record_in(self, stream: str, at: Instant, event: Event) -> None:
        """For the streams that are neither an account's nor the market's."""
        self._record(self._aggregate(stream), at, event)

    def forget_tapes(self) -> None:
        """They are read again when needed, without what has been retracted."""
        self._projector.write_rows()
        self.memory.tapes.clear()
        self.market.refresh()

    def write(self) -> None:
        """Send what has been recorded to the database, which bounds the memory a batch needs."""
        if self._unwritten:
            self._head = self._stored.append(self._unwritten)
            self._unwritten.clear()
        self._projector.write_rows()

    def end_chunk(self) -> None:
        self.write()
        if len(self.memory.tapes) > _MOST_TAPES_KEPT:
            self.forget_tapes()

    def finish(self) -> None:
        if self.sequence > self.memory.head.sequence:
            self.write()
            self._projector.finish(self.sequence)
            self.memory.head = self._head

    def _record(self, aggregate: Aggregate, at: Instant, event: Event) -> Effects:
        self.sequence += 1
        recorded = Recorded(
            self.sequence,
            aggregate.id,
            aggregate.version + 1,
            at,
            self._recorded_at,
            self.actor,
            self._command_id,
            self._digest,
            event,
        )
        self._digest = None
        effects = aggregate.apply(recorded)
        self._projector.project(recorded, aggregate, effects)
        self._unwritten.append(recorded)
        if at <= self.memory.open_calls.through:
            self.memory.open_calls = OpenCalls()
        return effects

    def _entries(self, at: Instant) -> AsOfView:
        """A reading that is good for entries and facts, but not for the stored balances."""
        self._projector.write_rows()
        return AsOfView(self.session, at, self.sequence)

    def _past_holdings(self, account: CustomerAccount, at: Instant) -> Holdings:
        past = self._past.get(account.id)
        if past is None or not past.move_to(at):
            holdings, last = holdings_until_change(self._entries(at), account.customer.account, at)
            past = self._past[account.id] = PastHoldings(holdings, at, last)
        return past.holdings

    def _price(self, holders: dict[str, Holdings], at: Instant) -> None:
        if wanted := unpriced(holders, self.market, at):
            look_up_prices(self._entries(at), wanted, at)

    def _require_balances_to_fit(self, account: CustomerAccount, since: Instant) -> None:
        """Walk back from the latest balance through each one that an event has changed."""
        moves = (-entry.cash for _, entry in reversed(self.entries_after(account, since)))
        largest = max(accumulate(moves, initial=account.holdings.cash), key=abs)
        if abs(largest) > MAX_BALANCE:
            raise balance_too_large(largest, account.customer.account)

    def _aggregate(self, stream: str) -> Aggregate:
        found = self._loaded.get(stream) or self._load(stream)
        return found or self._loaded.setdefault(stream, new_aggregate(stream))

    def _load(self, stream: str) -> Aggregate | None:
        aggregate = self._stored.get(stream)
        return aggregate and self._loaded.setdefault(stream, aggregate)

    def _tape(self, symbol: str, day: date) -> DayTape:
        tapes = self.memory.tapes
        if (symbol, day) not in tapes:
            tapes[symbol, day] = read_tape(self.session, self.sequence, symbol, day)
        return tapes[symbol, day]

    def _last_close_at(self) -> Instant:
        """With the last close cancelled, a skipped last day's price can be the latest of all."""
        close = self.market.last_close()
        ends = (self.market.settlement(symbol) for symbol in self.market.symbols())
        return max((each.at for each in (close, *ends) if each), default=BEGINNING)

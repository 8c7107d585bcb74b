"""Events of a customer's account: its cash, and what is recorded about it."""

from collections.abc import Iterable
from typing import ClassVar, Literal

from ledger import series
from ledger.events.base import Event, RemedyDetails
from ledger.facts import Fact
from ledger.holdings import CANCELLATION, Entry
from ledger.postings import ADJUSTMENTS, BANK
from ledger.terms import Kind
from ledger.times import Instant, format_time


class AccountEvent(Event):
    """Each has at least one entry, if only an empty one, so the entries list the whole history."""

    KIND: ClassVar[str]

    def entries(self) -> tuple[Entry, ...]:
        return (Entry(self.KIND),)

    def note(self) -> str:
        """What a reader needs beyond the entries' figures."""
        return ""


class AccountOpened(AccountEvent):
    TOPIC = "account.opened"
    KIND = "opened"

    name: str
    kind: Kind
    registered_capital: int | None = None

    def note(self) -> str:
        return f"{self.name} ({self.kind})"


class CashDeposited(AccountEvent):
    TOPIC = "cash.deposited"
    KIND = "deposit"

    amount: int
    reference: str | None = None

    def entries(self) -> tuple[Entry, ...]:
        return (Entry(self.KIND, postings={BANK: -self.amount}),)

    def note(self) -> str:
        return self.reference or ""


class CashWithdrawn(AccountEvent):
    TOPIC = "cash.withdrawn"
    KIND = "withdrawal"

    amount: int
    reference: str | None = None
    force_reason: str | None = None

    def entries(self) -> tuple[Entry, ...]:
        return (Entry(self.KIND, postings={BANK: self.amount}),)

    def note(self) -> str:
        return "; ".join(filter(None, (self.reference, self.force_reason)))


class CashAdjusted(AccountEvent):
    TOPIC = "cash.adjusted"
    KIND = "adjustment"

    amount: int
    reason: str

    def entries(self) -> tuple[Entry, ...]:
        return (Entry(self.KIND, postings={ADJUSTMENTS: -self.amount}),)

    def note(self) -> str:
        return self.reason


class Cancellation(AccountEvent):
    """Takes effect at its target's time; `requested_at` is the time its command gave."""

    KIND = CANCELLATION

    target: str
    reason: str
    requested_at: Instant

    def note(self) -> str:
        return f"cancels {self.target}: {self.reason}"

    def remedy(self) -> RemedyDetails:
        return RemedyDetails(self.KIND, self.target, self.reason)


class CashMovementCancelled(Cancellation):
    """`amount` is what the cancelled movement had added to the account."""

    TOPIC = "cash.cancelled"

    amount: int
    was_adjustment: bool = False

    def entries(self) -> tuple[Entry, ...]:
        book = ADJUSTMENTS if self.was_adjustment else BANK
        return (Entry(self.KIND, postings={book: self.amount}),)


class MarginCallIssued(AccountEvent):
    TOPIC = "margin.call_issued"
    KIND = "margin_call"

    due_at: Instant
    equity: int
    required: int

    def note(self) -> str:
        return f"equity {self.equity:,} against {self.required:,}; due {format_time(self.due_at)}"


class LimitSet(AccountEvent):
    TOPIC = "limit.set"
    KIND = "limit"

    symbol: str
    limit: int

    def facts(self, at: Instant) -> Iterable[Fact]:
        yield series.LIMIT.fact(self.symbol, at, self.limit)

    def note(self) -> str:
        return f"{self.limit:,} contracts in {self.symbol}"


class HedgeDeclared(AccountEvent):
    TOPIC = "hedge.declared"
    KIND = "hedge"

    symbol: str
    instrument: Literal["call", "put"]
    side: Literal["buy", "sell"]
    quantity: int

    def facts(self, at: Instant) -> Iterable[Fact]:
        key = series.hedge_key(self.symbol, self.instrument, self.side)
        yield series.HEDGE.fact(key, at, self.quantity)

    def note(self) -> str:
        side = "long" if self.side == "buy" else "short"
        return f"{self.quantity:,} {side} {self.instrument} on {self.symbol}"

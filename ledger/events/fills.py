"""Events of a customer's positions: fills, and their daily settlement."""

from collections.abc import Iterable
from functools import lru_cache
from operator import attrgetter, itemgetter
from typing import Any, Literal

from ledger import series
from ledger.events.account import AccountEvent, Cancellation
from ledger.events.base import Derived
from ledger.facts import Fact
from ledger.holdings import Entry
from ledger.models import Frozen, assembler
from ledger.postings import BROKER_FEES, CLEARING_HOUSE, EXCHANGE_FEES, REGULATOR_FEES, Postings
from ledger.rules.flags import Flag
from ledger.times import Instant

Cause = Literal["late_fill", "cancellation", "price_correction", "late_close"]

_TRANSFER_NOTES = {
    "out": "to another account",
    "out_to_broker": "to another broker",
    "in": "from another account",
}

_FEE_FIELDS = ("broker_fee", "exchange_fee", "regulator_fee")
fees_of = attrgetter(*_FEE_FIELDS)
_figures_of = itemgetter("symbol", "price", "quantity", "size", *_FEE_FIELDS)


def _fee_postings(broker: int, exchange: int, regulator: int) -> Postings:
    return {BROKER_FEES: broker, EXCHANGE_FEES: exchange, REGULATOR_FEES: regulator}


@lru_cache(maxsize=4096)  # A day has few distinct quantities and prices.
def _fill_entries(kind: str, figures: tuple[Any, ...]) -> tuple[Entry, ...]:
    symbol, price, quantity, size = figures[:4]
    basis, postings = quantity * size * price, _fee_postings(*figures[4:])
    return (Entry(kind, symbol, price, quantity, basis, 1, postings),)


class Fill(AccountEvent):
    """`quantity` is negative for a sale."""

    symbol: str
    quantity: int
    price: int
    size: int
    broker_fee: int = 0
    exchange_fee: int = 0
    regulator_fee: int = 0
    reference: str | None = None

    def entries(self) -> tuple[Entry, ...]:
        return _fill_entries(self.KIND, _figures_of(self.__dict__))

    def note(self) -> str:
        return self.reference or ""


class TradeRecorded(Fill):
    TOPIC = "trade.recorded"
    KIND = "trade"

    stated: tuple[str, ...] = ()  # the recipients whose fees are as charged, not by the tariff


_assemble_trade = assembler(TradeRecorded)


def trade_recorded(
    symbol: str,
    quantity: int,
    price: int,
    size: int,
    fees: tuple[int, ...],
    stated: tuple[str, ...],
    reference: str | None,
    flags: tuple[Flag, ...],
) -> TradeRecorded:
    """Faster than the constructor, because it does not validate its arguments again."""
    broker, exchange, regulator = fees
    fields = {
        "flags": flags,
        "symbol": symbol,
        "quantity": quantity,
        "price": price,
        "size": size,
        "broker_fee": broker,
        "exchange_fee": exchange,
        "regulator_fee": regulator,
        "reference": reference,
        "stated": stated,
    }
    return _assemble_trade(fields)


class PositionCarriedIn(Fill):
    TOPIC = "trade.carried_in"
    KIND = "carry_in"


class PositionTransferred(Fill):
    """One side of a transfer. The command's id leads to the other, so no customer is named."""

    TOPIC = "position.transferred"
    KIND = "transfer"

    side: Literal["out", "out_to_broker", "in"]

    def facts(self, at: Instant) -> Iterable[Fact]:
        if self.side != "in":
            yield series.TRANSFERRED_OUT.fact(self.symbol, at, -self.quantity)

    def note(self) -> str:
        return _TRANSFER_NOTES[self.side]


class FeesRestated(Derived, AccountEvent):
    """What a later discount or change of terms adds to the fees of the fill at position `fill`."""

    TOPIC = "trade.fees_restated"
    KIND = "fee_restatement"

    fill: int
    symbol: str
    price: int
    broker_fee: int = 0
    exchange_fee: int = 0
    regulator_fee: int = 0
    reason: str | None = None

    def entries(self) -> tuple[Entry, ...]:
        return (Entry(self.KIND, self.symbol, self.price, postings=_fee_postings(*fees_of(self))),)

    def note(self) -> str:
        return ": ".join(filter(None, (f"fees of event {self.fill}", self.reason)))


class FillCancelled(Cancellation, Fill):
    """Repeats the figures of the fill that it reverses."""

    TOPIC = "trade.cancelled"

    def entries(self) -> tuple[Entry, ...]:
        return tuple(entry.negated(self.KIND) for entry in Fill.entries(self))


class Variation(Frozen):
    """`amount` settles `position` contracts at `price`. `fills` counts the fills it settles."""

    symbol: str
    position: int
    price: int
    amount: int
    fills: int = 0

    def entry(self, kind: str) -> Entry:
        return Entry(
            kind,
            self.symbol,
            self.price,
            basis=self.amount,
            unsettled_fills=-self.fills,
            postings={CLEARING_HOUSE: -self.amount},
        )


class PositionsSettled(AccountEvent):
    TOPIC = "settlement.posted"
    KIND = "variation"

    lines: tuple[Variation, ...]

    def entries(self) -> tuple[Entry, ...]:
        return tuple(line.entry(self.KIND) for line in self.lines)


class SettlementRestated(Derived, AccountEvent):
    """The difference that a later fact makes to one earlier close."""

    TOPIC = "settlement.restated"
    KIND = "restatement"

    cause: Cause
    line: Variation
    reason: str | None = None

    def entries(self) -> tuple[Entry, ...]:
        return (self.line.entry(self.KIND),)

    def note(self) -> str:
        return ": ".join(filter(None, (self.cause.replace("_", " "), self.reason)))

"""The arithmetic behind each movement of cash. A movement's workings sum to its amount."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from operator import attrgetter

from ledger.customer import Customer
from ledger.errors import NotFoundError
from ledger.events.account import AccountEvent
from ledger.events.delivery import ContractsEnded
from ledger.events.fills import (
    FeesRestated,
    Fill,
    FillCancelled,
    PositionsSettled,
    SettlementRestated,
    Variation,
    fees_of,
)
from ledger.holdings import RecordedEntry
from ledger.market import Contract
from ledger.rules.fees import RECIPIENTS
from ledger.terms import Fee, format_rate
from ledger.times import BEGINNING, FOREVER, Instant
from projections.as_of.entries import entries_between
from projections.as_of.event_lookups import last_listing
from projections.as_of.view import AsOfView


@dataclass(frozen=True)
class Working:
    """`formula` gives `amount`, to the nearest rial."""

    part: str
    formula: str
    amount: int


class Explainer:
    """Explains one account's movements, each from the facts known when it was recorded."""

    def __init__(self, view: AsOfView, customer: Customer) -> None:
        self._view, self._customer = view, customer
        self._fills_after = FOREVER
        self._fills: list[RecordedEntry] = []

    def workings(self, posted: RecordedEntry, event: AccountEvent) -> list[Working]:
        match event:
            case Fill():
                return list(self._fees(event, posted))
            case FeesRestated():
                return [_as_charged(name, -fee) for name, fee in _fees_of(event).items() if fee]
            case PositionsSettled():
                return list(self._variation(event.lines[posted.line], posted))
            case SettlementRestated():
                return [_restatement(event, self._contract(event.line.symbol, posted).size)]
            case ContractsEnded():
                return [each for each in _ending(event, posted.entry.kind) if each.amount]
        return []

    def _fees(self, fill: Fill, posted: RecordedEntry) -> Iterator[Working]:
        contract = self._contract(fill.symbol, posted)
        discount, contracts = self._customer.discount(posted.at), abs(fill.quantity)
        sign = 1 if isinstance(fill, FillCancelled) else -1
        tariffs = (contract.tariff.fees(contracts, fill.price, each) for each in (None, discount))
        for (name, charged), full, lowered in zip(_fees_of(fill).items(), *tariffs, strict=True):
            if not charged:
                continue
            if charged not in (full, lowered):
                yield _as_charged(name, sign * charged)
                continue
            each = _per_contract(getattr(contract.terms.trade_fee, name), fill)
            share = f" × {format_rate(1 - discount)}" if discount and charged != full else ""
            yield Working(f"{name}_fee", f"{sign * contracts:,} × {each}{share}", sign * charged)

    def _variation(self, line: Variation, posted: RecordedEntry) -> Iterator[Working]:
        """The carried position and each fill, from the prices and fills that the close knew."""
        size = self._contract(line.symbol, posted).size
        previous = self._known_by(posted).market.settlement(line.symbol, posted.at - 1)
        fills = [
            each.entry
            for each in self._fills_between(previous.at if previous else BEGINNING, posted.at)
            if each.entry.symbol == line.symbol and each.sequence < posted.sequence
        ]
        carried = line.position - sum(fill.quantity for fill in fills)
        if carried and previous:
            yield _price_change("carried", carried, size, line.price, previous.value.price)
        for fill in fills:
            yield _price_change("fill", fill.quantity, size, line.price, fill.price)

    def _fills_between(self, after: Instant, until: Instant) -> list[RecordedEntry]:
        if after < self._fills_after:
            code, unread_until = self._customer.account, min(self._fills_after, self._view.at)
            earlier = entries_between(self._view, [code], after, unread_until)[code]
            self._fills[:0] = (it for it in earlier if it.entry.is_fill)
            self._fills_after = after
        first, last = (bisect_right(self._fills, at, key=attrgetter("at")) for at in (after, until))
        return self._fills[first:last]

    def _contract(self, symbol: str, posted: RecordedEntry) -> Contract:
        try:
            return self._view.market.at(posted.at)[symbol]
        except NotFoundError:  # the listing has been cancelled since
            listed = last_listing(self._known_by(posted), symbol)
            return AsOfView(self._view.session, posted.at, listed).market.at(posted.at)[symbol]

    def _known_by(self, posted: RecordedEntry) -> AsOfView:
        return AsOfView(self._view.session, posted.at, posted.sequence)


def _fees_of(event: Fill | FeesRestated) -> dict[str, int]:
    return dict(zip(RECIPIENTS, fees_of(event), strict=True))


def _as_charged(recipient: str, amount: int) -> Working:
    return Working(f"{recipient}_fee", f"{amount:,}", amount)


def _restatement(event: SettlementRestated, size: int) -> Working:
    line = event.line
    change, remainder = divmod(line.amount, line.position * size or 1)
    if remainder or not line.position:
        # A price added to a close settles many fills at once: their value less their basis.
        basis = line.position * size * line.price - line.amount
        formula = f"{line.position:,} × {size:,} × {line.price:,} - ({basis:,})"
        return Working(event.cause, formula, line.amount)
    if event.cause in ("price_correction", "late_close"):
        return Working(event.cause, f"{line.position:,} × {size:,} × {change:,}", line.amount)
    return _price_change(event.cause, line.position, size, line.price, line.price - change)


def _price_change(part: str, quantity: int, size: int, price: int, start: int) -> Working:
    formula = f"{quantity:,} × {size:,} × ({price:,} - {start:,})"
    return Working(part, formula, quantity * size * (price - start))


def _per_contract(fee: Fee, fill: Fill) -> str:
    of_value = f"{fill.size:,} × {fill.price:,} × {format_rate(fee.of_value)}"
    if fee.of_value and fee.per_contract:
        return f"({of_value} + {fee.per_contract:,})"
    return of_value if fee.of_value else f"{fee.per_contract:,}"


def _ending(event: ContractsEnded, kind: str) -> Iterator[Working]:
    count, size = abs(event.quantity), event.size

    def per_contract(part: str, amount: int) -> Working:
        return Working(part, f"{count:,} × {amount // count:,}", amount)

    if kind == "delivery":
        price = abs(event.payment) // (count * size)
        yield Working("payment", f"{-event.quantity:,} × {size:,} × {price:,}", event.payment)
    elif kind == "penalty":
        yield per_contract(kind, event.penalty)
    elif kind == "spot_difference":
        low, high = sorted((event.spot, event.final_price))
        yield _price_change(kind, count if event.spot_difference > 0 else -count, size, high, low)
    elif kind == "delivery_fee":
        yield per_contract("broker_fee", -event.broker_fee)
        yield per_contract("exchange_fee", -event.exchange_fee)

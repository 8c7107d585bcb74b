"""Delivery: beforehand, what would happen as things stand; afterwards, what did."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import select

from ledger.customer import Customer
from ledger.errors import InputError
from ledger.holdings import Holdings
from ledger.market import Contract
from ledger.rules.delivery import (
    Readiness,
    allocate,
    cash_to_pay,
    charges_of,
    default_cause,
    notice_period,
    payment_deadline,
    readiness_of,
)
from ledger.rules.settlement import variation
from ledger.store.statements import SqlStatement, is_one_of, keys, pack
from ledger.times import Instant, datetime_of
from projections.as_of.customers import with_holdings
from projections.as_of.view import AsOfView
from projections.building.tables import deliveries, unretracted_in_view
from projections.compliance.funds_at_deadline import ready_by


@dataclass(frozen=True)
class DeliveryLot:
    """Contracts of one account that share a fate. `quantity` is negative for a seller.

    `payment`, `penalty` and `spot_difference` are what the account receives, and `net` is their
    sum less `fees`. Storage costs pass to the buyer after the day of `settled_at`.
    """

    symbol: str
    account: str
    state: Literal["expected", "settled"]
    outcome: Literal["delivery", "default", "compensation"]
    cause: Literal["no_notice", "no_cash", "no_certificates"] | None
    quantity: int
    price: int
    spot: int
    payment: int
    penalty: int
    spot_difference: int
    fees: int
    net: int
    lacks_cash: int = 0
    lacks_certificates: int = 0
    notice_deadline: datetime | None = None
    settled_at: datetime | None = None


def delivery_lots(
    view: AsOfView, holders: list[Customer], symbol: str | None, spot: int | None
) -> list[DeliveryLot]:
    """Expected lots face a party that performs, at the mark and at `spot` or else the mark."""
    if symbol is not None:
        view.market.listing(symbol)
    elif spot is not None:
        raise InputError("delivery.spot_needs_symbol", field="spot")
    lots = [
        lot
        for customer, holdings in with_holdings(view, holders)
        for lot in _all_expected(view, customer, holdings, symbol, spot)
        if symbol in (None, lot.symbol)
    ]
    rows = view.rows(_deliveries, accounts=pack(customer.account for customer in holders))
    lots += [_settled(*row) for row in rows if symbol in (None, row[1])]
    conditions = view.market.at(view.at)
    return sorted(lots, key=lambda lot: (conditions[lot.symbol].listing.last_day, lot.symbol))


def _all_expected(
    view: AsOfView, customer: Customer, holdings: Holdings, asked: str | None, spot: int | None
) -> Iterator[DeliveryLot]:
    """Nearest maturity first: each has the cash, margin and certificates that the last leaves."""
    market, at = view.market, view.at
    conditions, left = market.at(at), holdings
    handed_over: Counter[str] = Counter()
    for symbol in sorted(holdings.quantities(), key=lambda it: conditions[it].listing.last_day):
        contract = conditions[symbol]
        if not contract.terms.is_deliverable:
            continue
        price = contract.closing_price(holdings.positions[symbol], at)
        readiness = readiness_of(customer, holdings, market, symbol, price, at)
        deadline = payment_deadline(market, symbol)
        readiness = ready_by(view, customer, symbol, price, readiness, deadline)
        if readiness.position > 0:
            now, then = (cash_to_pay(it, market, symbol, price, at) for it in (holdings, left))
            readiness = readiness._replace(has=readiness.has + then - now)
        else:
            readiness = readiness._replace(has=readiness.has - handed_over[contract.product])
            handed_over[contract.product] += readiness.performing * readiness.needs_per_contract
        notices_until = datetime_of(notice_period(market, symbol).last)
        its_spot = spot if symbol == asked else None
        lots = list(_expected(customer, contract, readiness, price, its_spot))
        yield from (replace(lot, notice_deadline=notices_until) for lot in lots)
        settled = variation(holdings.positions[symbol], contract.size, price)
        left = _after_delivery(left, symbol, settled + sum(lot.net for lot in lots))


def _after_delivery(holdings: Holdings, symbol: str, received: int) -> Holdings:
    left = Holdings()
    left.cash = holdings.cash + received
    left.positions = {name: held for name, held in holdings.positions.items() if name != symbol}
    return left


def _expected(
    customer: Customer, contract: Contract, readiness: Readiness, price: int, spot: int | None
) -> Iterator[DeliveryLot]:
    left = readiness.has
    for lot in allocate({customer.account: readiness}, ()):
        charges = charges_of(lot, contract.terms, price, spot or price)
        needed = abs(lot.quantity) * readiness.needs_per_contract
        lacks, left = max(0, needed - left), max(0, left - needed)
        performs = lot.conduct == "performs"
        yield DeliveryLot(
            symbol=contract.symbol,
            account=customer.account,
            state="expected",
            outcome="delivery" if performs else "default",
            cause=None if performs else default_cause(lot),
            quantity=lot.quantity,
            price=price,
            spot=spot or price,
            payment=charges.payment,
            penalty=charges.penalty,
            spot_difference=charges.spot_difference,
            fees=charges.broker_fee + charges.exchange_fee,
            net=charges.net,
            lacks_cash=lacks if lot.quantity > 0 else 0,
            lacks_certificates=lacks if lot.quantity < 0 else 0,
        )


def _settled(account: str, symbol: str, _sequence: int, at: Instant, *rest: Any) -> DeliveryLot:
    outcome, cause, quantity, price, spot, payment, penalty, difference, fees = rest
    lot = (outcome, cause or None, quantity, price, spot)
    charges = (payment, penalty, difference, fees, payment + penalty + difference - fees)
    return DeliveryLot(symbol, account, "settled", *lot, *charges, settled_at=datetime_of(at))


@SqlStatement
def _deliveries() -> Any:
    is_wanted = is_one_of(deliveries.c.account, keys("accounts"))
    return (
        select(deliveries)
        .where(is_wanted, *unretracted_in_view(deliveries))
        .order_by(*deliveries.primary_key)
    )

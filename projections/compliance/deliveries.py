"""Deliveries: those that are expected, and those that have been settled."""

from collections.abc import Iterator, Mapping
from typing import Any

from sqlalchemy import select

from ledger.customer import Customer
from ledger.errors import InputError
from ledger.holdings import Holdings
from ledger.rules.delivery import Expiry, Readiness, payment_deadline
from ledger.rules.expected_delivery import DeliveryLot, expected_lots
from ledger.store.sql import SqlStatement, is_one_of, keys, pack
from ledger.times import Instant, datetime_of
from projections.as_of.balances import holdings_of
from projections.as_of.customers import with_holdings
from projections.as_of.entries import entries_between
from projections.as_of.view import AsOfView
from projections.building.tables import deliveries, unretracted_in_view


def delivery_lots(
    view: AsOfView, holders: list[Customer], symbol: str | None, spot: int | None
) -> list[DeliveryLot]:
    if symbol is not None:
        view.market.listing(symbol)
    elif spot is not None:
        raise InputError("delivery.spot_needs_symbol", field="spot")
    spots = {symbol: spot} if symbol and spot else {}
    lots = [
        lot
        for customer, holdings in with_holdings(view, holders)
        for lot in _expected(view, customer, holdings, spots)
        if symbol in (None, lot.symbol)
    ]
    rows = view.rows(_deliveries, accounts=pack(customer.account for customer in holders))
    lots += [_settled(*row) for row in rows if symbol in (None, row[1])]
    conditions = view.market.at(view.at)
    return sorted(lots, key=lambda lot: (conditions[lot.symbol].listing.last_day, lot.symbol))


def _expected(
    view: AsOfView, customer: Customer, holdings: Holdings, spots: Mapping[str, int]
) -> Iterator[DeliveryLot]:
    market, at = view.market, view.at

    def readiness_at(expiry: Expiry) -> Readiness:
        readiness = expiry.readiness(customer, holdings)
        deadline, code = payment_deadline(market, expiry.symbol), customer.account
        if deadline is None or deadline >= at:
            return readiness
        then = holdings_of(view, [code], deadline)[code]
        since = entries_between(view, [code], deadline, at)[code]
        return expiry.by_deadline(readiness, customer, deadline, then, since)

    return expected_lots(customer, holdings, readiness_at, spots, market, at)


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

"""Fees. A trade fee is rounded once per fill and recipient; a delivery fee once per contract."""

from typing import NamedTuple

from ledger.money import share_of
from ledger.terms import Fee, Terms


class Fees(NamedTuple):
    broker: int = 0
    exchange: int = 0
    regulator: int = 0


def trade_fees(terms: Terms, contracts: int, price: int) -> Fees:
    value = contracts * terms.size * price
    schedule = terms.trade_fee
    return Fees(
        _charge(schedule.broker, contracts, value),
        _charge(schedule.exchange, contracts, value),
        _charge(schedule.regulator, contracts, value),
    )


def delivery_fees_per_contract(terms: Terms, final_price: int) -> Fees:
    value = terms.size * final_price
    schedule = terms.delivery_fee
    return Fees(_charge(schedule.broker, 1, value), _charge(schedule.exchange, 1, value))


def _charge(fee: Fee, contracts: int, value: int) -> int:
    return fee.per_contract * contracts + share_of(value, fee.of_value)

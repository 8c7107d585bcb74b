"""Fees. A trade fee is rounded once per fill and recipient; a delivery fee once per contract."""

from typing import NamedTuple

from ledger.money import share_of
from ledger.terms import Terms


class DeliveryFees(NamedTuple):
    broker: int
    exchange: int


class TradeTariff:
    """A product's trade fees in plain integers, since every fill is charged by it."""

    def __init__(self, terms: Terms) -> None:
        fees = (terms.trade_fee.broker, terms.trade_fee.exchange, terms.trade_fee.regulator)
        self._size = terms.size
        self._rates = [(fee.per_contract, *fee.of_value.as_integer_ratio()) for fee in fees]

    def fees(self, contracts: int, price: int) -> list[int]:
        """The broker's, the exchange's and the regulator's, each rounded half up."""
        value = contracts * self._size * price
        return [
            each * contracts + (value * numerator + denominator // 2) // denominator
            for each, numerator, denominator in self._rates
        ]


def delivery_fees_per_contract(terms: Terms, final_price: int) -> DeliveryFees:
    value = terms.size * final_price
    broker, exchange = (
        fee.per_contract + share_of(value, fee.of_value)
        for fee in (terms.delivery_fee.broker, terms.delivery_fee.exchange)
    )
    return DeliveryFees(broker, exchange)

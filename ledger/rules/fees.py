"""Fees. A trade fee is rounded once per fill and recipient; a delivery fee once per contract."""

from functools import lru_cache
from typing import NamedTuple

from ledger.money import divide_half_up, share_of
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
        self.fees = lru_cache(maxsize=4096)(self._fees)  # a day has few sizes and prices

    def _fees(self, contracts: int, price: int) -> tuple[int, ...]:
        """The broker's, the exchange's and the regulator's."""
        value = contracts * self._size * price
        return tuple(
            each * contracts + divide_half_up(value * numerator, denominator)
            for each, numerator, denominator in self._rates
        )


def delivery_fees_per_contract(terms: Terms, final_price: int) -> DeliveryFees:
    value = terms.size * final_price
    broker, exchange = (
        fee.per_contract + share_of(value, fee.of_value)
        for fee in (terms.delivery_fee.broker, terms.delivery_fee.exchange)
    )
    return DeliveryFees(broker, exchange)

"""A product's trade fees. Each is rounded once per fill and recipient."""

from fractions import Fraction
from functools import lru_cache

from ledger.money import divide_half_up
from ledger.postings import FEE_BOOKS
from ledger.terms import Fee, Terms, TradeFees


class TradeTariff:
    """If the terms do not give the fees, `is_known` is false and nothing is charged."""

    def __init__(self, terms: Terms) -> None:
        self.is_known = terms.trade_fee is not None
        rates: dict[str, Fee] = dict(terms.trade_fee or TradeFees())
        self._rates = [
            (name, rates[name].per_contract, *rates[name].of_value.as_integer_ratio())
            for name in FEE_BOOKS
        ]
        self._size = terms.size
        # Every fill is charged, and a day has few distinct quantities and prices.
        self.fees = lru_cache(maxsize=4096)(self._fees)

    def _fees(
        self, contracts: int, price: int, discount: Fraction | None = None
    ) -> tuple[int, ...]:
        """By recipient. A discount lowers only the broker's fee, before it is rounded."""
        value, fees = contracts * self._size * price, []
        for recipient, per_contract, numerator, denominator in self._rates:
            fee = per_contract * contracts * denominator + value * numerator
            share = 1 - discount if discount and recipient == "broker" else 1
            fees.append(divide_half_up(fee * share.numerator, denominator * share.denominator))
        return tuple(fees)

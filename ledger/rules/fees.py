"""Fees. A trade fee is rounded once per fill and recipient; a delivery fee once per contract."""

from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from ledger.money import divide_half_up, share_of
from ledger.postings import FEE_BOOKS
from ledger.terms import Terms, TradeFees
from ledger.times import Instant

if TYPE_CHECKING:
    from ledger.customer import Customer
    from ledger.market import Contract

RECIPIENTS = tuple(FEE_BOOKS)
# The field of an event that holds each recipient's fee.
FEE_FIELDS = tuple(f"{recipient}_fee" for recipient in RECIPIENTS)


class DeliveryFeeAmounts(NamedTuple):
    broker: int
    exchange: int


class TradeTariff:
    """A product's trade fees in plain integers, since every fill is charged by it.

    One that is not known charges nothing.
    """

    def __init__(self, terms: Terms) -> None:
        self.is_known = terms.trade_fee is not None
        fees = (getattr(terms.trade_fee or TradeFees(), recipient) for recipient in RECIPIENTS)
        self._size = terms.size
        self._rates = [(fee.per_contract, *fee.of_value.as_integer_ratio()) for fee in fees]
        self.fees = lru_cache(maxsize=4096)(self._fees)  # a day has few sizes and prices

    def _fees(
        self, contracts: int, price: int, discount: Fraction | None = None
    ) -> tuple[int, ...]:
        """By recipient. A discount lowers the broker's alone, before it is rounded."""
        value = contracts * self._size * price
        kept = (1 - discount if discount and it == "broker" else 1 for it in RECIPIENTS)
        return tuple(
            divide_half_up(
                (each * contracts * denominator + value * numerator) * share.numerator,
                denominator * share.denominator,
            )
            for (each, numerator, denominator), share in zip(self._rates, kept, strict=True)
        )


def trade_fees(
    customer: "Customer", contract: "Contract", contracts: int, price: int, at: Instant
) -> tuple[int, ...]:
    """What the ledger charges a customer for a fill, by recipient."""
    return contract.tariff.fees(contracts, price, customer.discount(at))


def delivery_fees_per_contract(terms: Terms, final_price: int) -> DeliveryFeeAmounts:
    value, fees = terms.size * final_price, terms.known_delivery_fee
    broker, exchange = (
        fee.per_contract + share_of(value, fee.of_value) for fee in (fees.broker, fees.exchange)
    )
    return DeliveryFeeAmounts(broker, exchange)

"""What a customer is charged for a fill or a delivery."""

from typing import NamedTuple

from ledger.customer import Customer
from ledger.market import Contract
from ledger.money import share_of
from ledger.postings import FEE_BOOKS
from ledger.terms import Terms
from ledger.times import Instant

RECIPIENTS = tuple(FEE_BOOKS)


class DeliveryFeeAmounts(NamedTuple):
    broker: int
    exchange: int


def trade_fees(
    customer: Customer, contract: Contract, contracts: int, price: int, at: Instant
) -> tuple[int, ...]:
    """What the ledger charges a customer for a fill, by recipient."""
    return contract.tariff.fees(contracts, price, customer.discount(at))


def split_charged_fees(
    by_tariff: dict[str, int], stated: dict[str, int], total: int
) -> dict[str, int]:
    """Share a total among the recipients whose own fees are not stated.

    It pays the regulator and the exchange by the tariff first, and the broker the rest.
    """
    fees, left = dict(stated), max(0, total - sum(stated.values()))
    others = [it for it in reversed(RECIPIENTS) if it not in stated]
    for recipient in others:
        fees[recipient] = left if recipient == others[-1] else min(left, by_tariff[recipient])
        left -= fees[recipient]
    return fees


def delivery_fees_per_contract(terms: Terms, final_price: int) -> DeliveryFeeAmounts:
    """Rounded per contract, so that both sides agree however a position is split."""
    value, fees = terms.size * final_price, terms.known_delivery_fee
    broker, exchange = (
        fee.per_contract + share_of(value, fee.of_value) for fee in (fees.broker, fees.exchange)
    )
    return DeliveryFeeAmounts(broker, exchange)

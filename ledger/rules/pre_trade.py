"""The pre-trade check: whether an order would pass, and the largest order that would."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ledger.customer import Customer
from ledger.holdings import Holdings
from ledger.market import Conditions
from ledger.money import MAX_QUANTITY
from ledger.rules.fees import trade_fees
from ledger.rules.flags import Flag
from ledger.rules.orders import holder_flags, market_flags
from ledger.rules.working_orders import Order
from ledger.times import Instant


class CheckResult(NamedTuple):
    """The order passes if it has no flags. `fee` is None if the product's fees are not known."""

    flags: list[Flag]
    max_quantity: int
    fee: int | None


def check_order(
    customer: Customer,
    holdings: Holdings,
    conditions: Conditions,
    order: Order,
    price: int,
    at: Instant,
    working: Sequence[Order] = (),
) -> CheckResult:
    """`working` are the account's orders that have been sent and have not yet filled."""
    symbol, quantity = order
    contract, sign = conditions[symbol], 1 if quantity > 0 else -1

    def fee_for(count: int) -> int:
        return sum(trade_fees(customer, contract, count, price, at))

    def flags_for(count: int) -> list[Flag]:
        return market_flags(contract, sign * count, price, at) + holder_flags(
            customer, holdings, conditions, symbol, sign * count, price, fee_for(count), at, working
        )

    is_any_possible = not market_flags(contract, 1, price, at)
    return CheckResult(
        flags=flags_for(abs(quantity)),
        max_quantity=_largest_passing(contract.largest_order, flags_for) if is_any_possible else 0,
        fee=fee_for(abs(quantity)) if contract.tariff.is_known else None,
    )


def _largest_passing(largest_order: int | None, flags_for: Callable[[int], list[Flag]]) -> int:
    if largest_order is None:
        # There are too many sizes to try, so search for the first one that fails.
        return bisect_left(range(1, MAX_QUANTITY + 1), True, key=lambda it: bool(flags_for(it)))
    # Try every size. Near a flip or a spread, a larger order can pass where a smaller one fails.
    return next((count for count in range(largest_order, 0, -1) if not flags_for(count)), 0)

"""The pre-trade check: would this order pass, and if not, why not and how much would."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass

from ledger.money import MAX_QUANTITY
from ledger.rules.fees import trade_fees
from ledger.rules.flags import Flag
from ledger.rules.orders import holder_flags, market_flags
from ledger.wording import Language
from projections.as_of.customers import customer_of, with_holdings
from projections.as_of.view import AsOfView


@dataclass(frozen=True)
class Objection:
    """`figure` passed `bound` under `rule`; `reason` is the rule's group."""

    reason: str
    message: str
    rule: str
    symbol: str | None
    figure: int
    bound: int

    def words(self, language: Language = "en") -> str:
        """`message`, in a language."""
        return Flag(self.rule, self.symbol or "", self.figure, self.bound).words(language)


@dataclass(frozen=True)
class OrderCheck:
    """`max_quantity` is the largest order that would pass on that side at that price.

    `fee` is None where the product's fees are not known.
    """

    allowed: bool
    reasons: list[str]
    max_quantity: int
    fee: int | None
    objections: list[Objection]


def check_order(view: AsOfView, account: str, symbol: str, quantity: int, price: int) -> OrderCheck:
    """`quantity` is negative for a sale."""
    [(customer, holdings)] = with_holdings(view, [customer_of(view, account)])
    at = view.at
    conditions = view.market.at(at)
    contract, sign = conditions[symbol], 1 if quantity > 0 else -1

    def fee_for(count: int) -> int:
        return sum(trade_fees(customer, contract, count, price, at))

    def flags_for(count: int) -> list[Flag]:
        return market_flags(contract, sign * count, price, at) + holder_flags(
            customer, holdings, conditions, symbol, sign * count, price, fee_for(count), at
        )

    largest = 0
    if not market_flags(contract, 1, price, at):
        largest = _largest_passing(contract.largest_order, flags_for)
    flags = flags_for(abs(quantity))
    return OrderCheck(
        allowed=not flags,
        reasons=list(dict.fromkeys(flag.code for flag in flags)),
        max_quantity=largest,
        fee=fee_for(abs(quantity)) if contract.tariff.is_known else None,
        objections=[
            Objection(flag.code, flag.message, flag.rule, flag.symbol or None, *flag[2:])
            for flag in flags
        ],
    )


def _largest_passing(most: int | None, flags_for: Callable[[int], list[Flag]]) -> int:
    if most is None:  # too many to try, so take the last of those that pass from one on
        return bisect_left(range(1, MAX_QUANTITY + 1), True, key=lambda it: bool(flags_for(it)))
    # Downward, one by one: near a flip or a spread, a larger order can pass where a smaller fails.
    return next((count for count in range(most, 0, -1) if not flags_for(count)), 0)

"""The pre-trade check, on an account as of a time."""

from dataclasses import dataclass

from ledger.rules import pre_trade
from ledger.rules.flags import Flag
from ledger.rules.working_orders import Order
from ledger.wording import Language
from projections.as_of.balances import reserved_cash
from projections.as_of.customers import customer_of, with_holdings
from projections.as_of.view import AsOfView


@dataclass(frozen=True)
class Objection:
    """`figure` is beyond the `bound` that `rule` sets. `reason` is the rule's group."""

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


def check_order(
    view: AsOfView, account: str, order: Order, price: int, working: list[Order]
) -> OrderCheck:
    for each in working:
        view.market.listing(each.symbol)  # A misspelt symbol must not be ignored.
    [(customer, holdings)] = with_holdings(view, [customer_of(view, account)])
    holdings.cash -= reserved_cash(view)[customer.account]  # Waiting withdrawals count as paid.
    conditions = view.market.at(view.at)
    flags, max_quantity, fee = pre_trade.check_order(
        customer, holdings, conditions, order, price, view.at, working
    )
    return OrderCheck(
        allowed=not flags,
        reasons=list(dict.fromkeys(flag.code for flag in flags)),
        max_quantity=max_quantity,
        fee=fee,
        objections=[
            Objection(it.code, it.message, it.rule, it.symbol or None, it.figure, it.bound)
            for it in flags
        ],
    )

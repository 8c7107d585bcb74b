"""Every rule that an order can break. The pre-trade check and the flags on fills both ask here."""

from typing import NamedTuple

from ledger.customer import Customer
from ledger.holdings import FLAT, Holdings, Position
from ledger.market import Conditions, Contract
from ledger.rules.caps import cap_of, total_position
from ledger.rules.flags import Flag
from ledger.rules.standing import Positions, margined_contracts, unrealised
from ledger.rules.trading import is_halted
from ledger.times import Instant


class Order(NamedTuple):
    """`quantity` is negative for a sale."""

    symbol: str
    quantity: int
    price: int
    fee: int
    at: Instant


def order_flags(
    order: Order, customer: Customer, holdings: Holdings, conditions: Conditions
) -> list[Flag]:
    flags = market_flags(order, conditions[order.symbol])
    return flags + holder_flags(order, customer, holdings, conditions)


def holder_flags(
    order: Order, customer: Customer, holdings: Holdings, conditions: Conditions
) -> list[Flag]:
    """Caps and margin. An order that only closes breaks neither."""
    symbol, quantity, price, fee, at = order
    held, basis, _ = holdings.positions.get(symbol, FLAT)
    if held * quantity < 0 and abs(quantity) <= abs(held):
        return []
    contract = conditions[symbol]
    after = holdings.positions.copy()
    after[symbol] = Position(held + quantity, basis + quantity * contract.size * price)
    flags = _cap_flags(customer, contract, held, after, at)
    return flags + _margin_flags(holdings.cash - fee, after, conditions, at)


def market_flags(order: Order, contract: Contract) -> list[Flag]:
    """The rules that do not depend on who trades."""
    symbol, quantity, price, _, at = order
    terms, band = contract.terms, contract.band
    flags = []
    if abs(quantity) > terms.largest_order:
        flags.append(Flag("order_size", symbol, abs(quantity), terms.largest_order))
    if price % terms.tick:
        flags.append(Flag("tick", symbol, price, terms.tick))
    if band and price < band.first:
        flags.append(Flag("below_band", symbol, price, band.first))
    if band and price > band.last:
        flags.append(Flag("above_band", symbol, price, band.last))
    if closure := _closure(contract, at):
        flags.append(closure)
    return flags


def _closure(contract: Contract, at: Instant) -> Flag | None:
    symbol, hours = contract.symbol, contract.hours
    if not contract.is_listed_today:
        return Flag("not_trading", symbol)
    if not contract.is_working_day:
        return Flag("closed_day", symbol)
    if at < hours.first:
        return Flag("before_hours", symbol, at, hours.first)
    if at > hours.last:
        return Flag("after_hours", symbol, at, hours.last)
    if contract.failed_auction_at is not None and is_halted(contract.failed_auction_at, hours, at):
        return Flag("halted", symbol)
    return None


def _cap_flags(
    customer: Customer, contract: Contract, before: int, after: Positions, at: Instant
) -> list[Flag]:
    flags = []
    size = abs(after[contract.symbol].quantity)
    cap = cap_of(customer, contract, at)
    if size > cap.most:
        flags.append(Flag("cap", contract.symbol, size, cap.most))
    elif size > cap.least:
        flags.append(Flag("cap_unknown", contract.symbol, size))
    total_cap = contract.product_terms.caps.of(customer.kind).all_symbols
    if total_cap is not None and size >= abs(before):
        total = total_position(after, contract.product)
        if total > total_cap:
            flags.append(Flag("total_cap", contract.product, total, total_cap))
    return flags


def _margin_flags(cash: int, after: Positions, conditions: Conditions, at: Instant) -> list[Flag]:
    required = 0
    for contract, count in margined_contracts(after, conditions):
        if contract.margin is None:
            return [Flag("margin_unknown", contract.product)]
        required += contract.margin * count
    equity = cash + unrealised(after, conditions, at)
    return [Flag("margin", "", equity, required)] if equity < required else []

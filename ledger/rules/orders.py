"""Every rule that an order can break. The pre-trade check and the flags on fills share them.

A quantity is negative for a sale.
"""

from collections.abc import Sequence

from ledger.customer import Customer
from ledger.holdings import FLAT, Holdings, Position
from ledger.market import Conditions, Contract
from ledger.rules.caps import cap_of, total_position
from ledger.rules.flags import Flag
from ledger.rules.margin_status import Positions, exposure, required_margin
from ledger.rules.trading import is_halted
from ledger.rules.working_orders import Order, largest_margins, largest_positions, quantity_ahead
from ledger.series import AccountStatus
from ledger.times import Instant


def market_flags(contract: Contract, quantity: int, price: int, at: Instant) -> list[Flag]:
    """The rules that do not depend on who trades."""
    symbol, flags = contract.symbol, []
    if contract.largest_order and abs(quantity) > contract.largest_order:
        flags.append(Flag("order_size", symbol, abs(quantity), contract.largest_order))
    if price % contract.tick:
        flags.append(Flag("tick", symbol, price, contract.tick))
    if (band := contract.band) and not band.first <= price <= band.last:
        flags += band_flags(contract, price)
    if closure := _closure(contract, at):
        flags.append(closure)
    return flags


def band_flags(contract: Contract, price: int) -> list[Flag]:
    band = contract.band
    if band and price < band.first:
        return [Flag("below_band", contract.symbol, price, band.first)]
    if band and price > band.last:
        return [Flag("above_band", contract.symbol, price, band.last)]
    return []


def fill_flags(contract: Contract, quantity: int, price: int, at: Instant) -> list[Flag]:
    """As `market_flags`, for a fill: a pre-opening takes orders, but nothing trades in it."""
    flags = market_flags(contract, quantity, price, at)
    auction_at = contract.opening_auction_at
    if auction_at is not None and at < auction_at and not _closure(contract, at):
        flags.append(Flag("pre_opening", contract.symbol, at, auction_at))
    return flags


def holder_flags(
    customer: Customer,
    holdings: Holdings,
    conditions: Conditions,
    symbol: str,
    quantity: int,
    price: int,
    fee: int,
    at: Instant,
    working: Sequence[Order] = (),
) -> list[Flag]:
    """The rules that depend on the account. An order that only closes needs no cap or margin."""
    held = holdings.positions.get(symbol, FLAT)
    before = held.quantity + (quantity_ahead(Order(symbol, quantity), working) if working else 0)
    position = before + quantity
    is_plain, opens = customer.facts.is_empty, position * quantity > 0
    flags = [] if is_plain else _status_flags(customer.status(at), opens=opens)
    if not opens:
        return flags
    contract = conditions[symbol]
    # A price better than the mark brings no credit: it would let an order margin itself.
    mark = contract.mark(at) or (min if position > 0 else max)(price, held.last_price or price)
    booked_at = price if (price - mark) * quantity > 0 else mark
    basis = held.basis + quantity * contract.size * booked_at
    after = holdings.positions.copy()
    after[symbol] = Position(held.quantity + quantity, basis, 0, mark)
    gain, margins = exposure(after, conditions, at)
    if working:  # They count for caps and margin, but their prices and fees do not touch equity.
        order = Order(symbol, quantity)
        after = largest_positions(holdings.positions, order, working)
        margins = largest_margins(holdings.positions, order, working, conditions, at)
    if not (is_plain and abs(position) <= contract.safe_sizes[customer.opening.kind]):
        flags += _cap_flags(customer, contract, before, after, at)
    if margins is None:
        unset = (conditions[name] for name, each in after.items() if each.quantity)
        product = min(each.product for each in unset if each.margin is None)
        flags.append(Flag("margin_unknown", product))
    elif (equity := holdings.cash - fee + gain) < (required := required_margin(margins)):
        flags.append(Flag("margin", "", equity, required))
    return flags


def _status_flags(status: AccountStatus, *, opens: bool) -> list[Flag]:
    is_barred = status == "closed" or (opens and status != "active")
    return [Flag(f"account_{status}")] if is_barred else []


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
    total_cap = contract.total_caps[customer.kind_in(contract.product, at)]
    if total_cap is not None and size >= abs(before):
        total = total_position(after, contract.product)
        if total > total_cap:
            flags.append(Flag("total_cap", contract.product, total, total_cap))
    return flags

"""The worst that an account's working orders can do to its positions and its margin.

Any working order may fill or not, so none is relied on to offset another.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ledger.holdings import FLAT, Position
from ledger.market import Conditions
from ledger.rules.margin_status import Positions, Sides, exposure
from ledger.symbols import product_of
from ledger.times import Instant


class Order(NamedTuple):
    """`quantity` is negative for a sale."""

    symbol: str
    quantity: int


def quantity_ahead(order: Order, working: Sequence[Order]) -> int:
    """An order comes after the working orders on its own side of its symbol."""
    same_side, _ = _by_side(order, working)
    return sum(each.quantity for each in same_side if each.symbol == order.symbol)


def largest_positions(
    positions: Positions, order: Order, working: Sequence[Order]
) -> dict[str, Position]:
    """The order's symbol takes the order's side. Any other takes the side that leaves more."""
    same_side, other_side = _by_side(order, working)
    largest = _once_filled(positions, [*same_side, order])
    for symbol, held in _once_filled(positions, other_side).items():
        if symbol != order.symbol and abs(held.quantity) > abs(largest.get(symbol, FLAT).quantity):
            largest[symbol] = held
    return largest


def largest_margins(
    positions: Positions,
    order: Order,
    working: Sequence[Order],
    conditions: Conditions,
    at: Instant,
) -> Sides | None:
    """By product, the larger of the margins once all buys have filled and once all sells have.

    It is None if a margin that is needed is unknown.
    """
    same_side, other_side = _by_side(order, working)
    if all(product_of(each.symbol) != product_of(order.symbol) for each in other_side):
        other_side.append(order)  # Nothing opposes it, so its product has only one outcome.
    largest: Sides = {}
    for orders in ([*same_side, order], other_side):
        _, margins = exposure(_once_filled(positions, orders), conditions, at)
        if margins is None:
            return None
        for product, sides in margins.items():
            largest[product] = max(sides, largest.get(product, sides), key=max)
    return largest


def _by_side(order: Order, working: Sequence[Order]) -> tuple[list[Order], list[Order]]:
    """The working orders on the same side as `order`, and those on the other side."""
    same_side = [each for each in working if each.quantity * order.quantity > 0]
    return same_side, [each for each in working if each.quantity * order.quantity <= 0]


def _once_filled(positions: Positions, orders: Iterable[Order]) -> dict[str, Position]:
    """Only the quantities of the result have a meaning."""
    filled = dict(positions)
    for symbol, quantity in orders:
        filled[symbol] = Position(filled.get(symbol, FLAT).quantity + quantity)
    return filled

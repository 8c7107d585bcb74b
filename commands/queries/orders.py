"""Orders, as callers and people give them."""

import re
from collections.abc import Iterable
from typing import Literal

from commands.query_arguments import checked_symbol, require_choice, require_number, whole_number
from ledger.errors import InputError
from ledger.rules.working_orders import Order
from ledger.text import fold

Side = Literal["buy", "sell"]
WorkingOrders = Iterable[str | tuple[str, Side, int]]

_SIDES: dict[str, Side] = {"buy": "buy", "sell": "sell", "خرید": "buy", "فروش": "sell"}


def side_named(text: str) -> Side:
    if side := _SIDES.get(fold(text).lower()):
        return side
    raise InputError("cli.not_a_side", field="side", text=text)


def order_of(symbol: str, side: Side, quantity: int) -> Order:
    require_choice("side", side, Side)
    require_number("quantity", quantity, 1)
    return Order(checked_symbol(symbol), quantity if side == "buy" else -quantity)


def working_orders(given: WorkingOrders) -> list[Order]:
    return [_working_order(each) for each in ([given] if isinstance(given, str) else given)]


def _working_order(given: str | tuple[str, Side, int]) -> Order:
    # Split only twice, because the quantity may have commas of its own.
    parts = re.split("[,،]", given, maxsplit=2) if isinstance(given, str) else given
    try:
        symbol, side, quantity = map(str, parts)
        return order_of(symbol, side_named(side), whole_number(quantity))
    except (InputError, TypeError, ValueError) as error:
        raise InputError("query.bad_working_order", field="working", given=given) from error

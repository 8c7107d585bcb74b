"""What an account holds, as a sum of entries.

A position carries its *basis*: the value at which its contracts stand in the books. A fill adds
its value to the basis; a close pays out the gap between market value and basis, and adds that
same amount to the basis. Every figure is therefore a plain sum, and the holdings at any time, as
known at any time, are the sum of the entries inside both bounds, in whatever order they came.
"""

import json
from dataclasses import dataclass
from typing import Final, NamedTuple, Self

from ledger.errors import DamagedCacheError

# A running total is stored after this many events of an account, which bounds a query's tail.
TOTAL_EVERY = 32

HOUSE_BOOKS = (
    "clearing_house",
    "bank",
    "fees:broker",
    "fees:exchange",
    "fees:regulator",
    "adjustments",
)


class Entry(NamedTuple):
    """One movement. `cash` and the six house books after it sum to zero."""

    kind: str
    symbol: str = ""
    price: int = 0
    quantity: int = 0
    basis: int = 0
    unsettled_fills: int = 0
    cash: int = 0
    clearing: int = 0
    bank: int = 0
    broker: int = 0
    exchange: int = 0
    regulator: int = 0
    adjustments: int = 0


@dataclass(slots=True)
class Position:
    quantity: int = 0
    basis: int = 0
    unsettled_fills: int = 0


FLAT: Final = Position()

_encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


class Holdings:
    """An account's cash and positions, and what it has moved into each house book."""

    __slots__ = ("cash", "house", "positions")

    def __init__(self) -> None:
        self.cash = 0
        self.house = [0] * len(HOUSE_BOOKS)
        self.positions: dict[str, Position] = {}

    def add(self, entry: Entry) -> None:
        self.cash += entry.cash
        house = self.house
        house[0] += entry.clearing
        house[1] += entry.bank
        house[2] += entry.broker
        house[3] += entry.exchange
        house[4] += entry.regulator
        house[5] += entry.adjustments
        if symbol := entry.symbol:
            held = self.positions.get(symbol) or self.positions.setdefault(symbol, Position())
            held.quantity += entry.quantity
            held.basis += entry.basis
            held.unsettled_fills += entry.unsettled_fills
            if not (held.quantity or held.basis or held.unsettled_fills):
                del self.positions[symbol]

    def quantity(self, symbol: str) -> int:
        return self.positions.get(symbol, FLAT).quantity

    def quantities(self) -> dict[str, int]:
        """Open positions by symbol, in order."""
        return {
            symbol: held.quantity
            for symbol, held in sorted(self.positions.items())
            if held.quantity
        }

    def to_json(self) -> str:
        positions = [
            (symbol, held.quantity, held.basis, held.unsettled_fills)
            for symbol, held in self.positions.items()
        ]
        return _encode([self.cash, self.house, sorted(positions)])

    @classmethod
    def from_json(cls, text: str) -> Self:
        holdings = cls.__new__(cls)
        try:
            holdings.cash, holdings.house, positions = json.loads(text)
            holdings.positions = {
                symbol: Position(quantity, basis, fills)
                for symbol, quantity, basis, fills in positions
            }
        except (ValueError, TypeError) as error:
            raise DamagedCacheError from error
        return holdings

"""What an account holds, as a sum of entries.

A position carries its *basis*: the book value of its contracts. A fill adds
its value to the basis. A close pays the difference between market value and basis, and adds that
amount to the basis too. Every figure is therefore a plain sum: the holdings at any time, as known
at any time, are the sum of the entries inside both bounds, in any order.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, Final, NamedTuple, Self

from pydantic_core import from_json, to_json

from ledger.errors import DamagedCacheError
from ledger.postings import FEE_BOOKS, HOUSE_BOOKS, Postings
from ledger.times import Instant

# A running total is stored after this many events of an account, so a query adds up few entries.
TOTAL_EVERY = 32

CANCELLATION = "cancellation"
_SETTLING = frozenset({"variation", "restatement", "fee_restatement"})
_NO_POSTINGS = dict.fromkeys(HOUSE_BOOKS, 0)


@dataclass(slots=True, eq=False, init=False)
class Entry:
    """One change to an account's cash or to one of its positions.

    `postings` name the house books. The customer's `cash` takes the other side, so an entry
    cannot be out of balance. Several events may share one entry, so never change it.
    """

    kind: str
    symbol: str
    price: int
    quantity: int
    basis: int
    unsettled_fills: int
    postings: Postings
    cash: int
    _row: tuple[Any, ...] = field(repr=False)  # `to_row` fills it in at first use.

    def __init__(
        self,
        kind: str,
        symbol: str = "",
        price: int = 0,
        quantity: int = 0,
        basis: int = 0,
        unsettled_fills: int = 0,
        postings: Postings = MappingProxyType({}),
    ) -> None:
        self.kind, self.symbol, self.price = kind, symbol, price
        self.quantity, self.basis, self.unsettled_fills = quantity, basis, unsettled_fills
        self.postings, self.cash = postings, -sum(postings.values())
        self._row = ()

    def __eq__(self, other: object) -> bool:
        """A posting of zero is the same as no posting."""
        return isinstance(other, Entry) and self.to_row() == other.to_row()

    def __hash__(self) -> int:
        return hash(self.to_row())

    @property
    def fees(self) -> int:
        return sum(self.postings.get(book, 0) for book in FEE_BOOKS.values())

    @property
    def is_fill(self) -> bool:
        """Whether it is a fill, a transfer, or the reversal of one."""
        return bool(self.quantity and self.unsettled_fills)

    @property
    def brings_money(self) -> bool:
        """Whether cash comes in, other than by settling or restating a position."""
        return self.cash > 0 and self.kind not in _SETTLING

    def negated(self, kind: str) -> "Entry":
        position = (-self.quantity, -self.basis, -self.unsettled_fills)
        postings = {book: -amount for book, amount in self.postings.items()}
        return Entry(kind, self.symbol, self.price, *position, postings)

    def to_row(self) -> tuple[Any, ...]:
        """The stored form, in the log and the projections. It ends with every house book."""
        if not self._row:
            position = (self.quantity, self.basis, self.unsettled_fills)
            house = {**_NO_POSTINGS, **self.postings}.values()
            self._row = (self.kind, self.symbol, self.price, *position, self.cash, *house)
        return self._row

    @classmethod
    def from_row(cls, row: Sequence[Any]) -> Self:
        """A row that was stored before a book was added has no amount for that book."""
        kind, symbol, price, quantity, basis, unsettled_fills = row[:6]
        postings = dict(zip(HOUSE_BOOKS, row[7:], strict=False))  # `cash` follows from these
        return cls(kind, symbol, price, quantity, basis, unsettled_fills, postings)


class RecordedEntry(NamedTuple):
    """An entry with its time and log position. These sort by time, then in recorded order."""

    at: Instant
    sequence: int
    line: int
    entry: Entry


def uncancelled(entries: Iterable[Entry]) -> list[Entry]:
    """One instant's entries, without the cancellations and the entries that they reverse."""
    kept: list[Entry] = []
    for entry in entries:
        reversible = kept if entry.kind == CANCELLATION else ()
        if undone := [each for each in reversible if each.negated(CANCELLATION) == entry]:
            kept.remove(undone[-1])
        else:
            kept.append(entry)
    return kept


@dataclass(slots=True)
class Position:
    """`last_price` is the price of the latest fill. It is the mark if the symbol has no price.

    It is not a sum, so it is not stored. Zero means that it has to be looked up.
    """

    quantity: int = 0
    basis: int = 0
    unsettled_fills: int = 0
    last_price: int = field(default=0, compare=False)


FLAT: Final = Position()


class Holdings:
    """An account's cash and positions, and what it has moved into each house book."""

    __slots__ = ("cash", "house", "positions")

    def __init__(self) -> None:
        self.cash = 0
        self.house = dict.fromkeys(HOUSE_BOOKS, 0)
        self.positions: dict[str, Position] = {}

    def add(self, entry: Entry, *, is_latest: bool = False) -> None:
        """`is_latest` says that no entry added so far takes effect after this one."""
        self.cash += entry.cash
        for book, amount in entry.postings.items():
            self.house[book] += amount
        if symbol := entry.symbol:
            held = self.positions.get(symbol) or self.positions.setdefault(symbol, Position())
            held.quantity += entry.quantity
            held.basis += entry.basis
            held.unsettled_fills += entry.unsettled_fills
            if entry.quantity:
                held.last_price = entry.price if is_latest and entry.unsettled_fills > 0 else 0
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
        return to_json([self.cash, list(self.house.values()), sorted(positions)]).decode()

    @classmethod
    def from_json(cls, text: str) -> Self:
        holdings = cls.__new__(cls)
        try:
            holdings.cash, house, positions = from_json(text)
            holdings.house = dict(zip(HOUSE_BOOKS, house, strict=True))
            holdings.positions = {
                symbol: Position(quantity, basis, fills)
                for symbol, quantity, basis, fills in positions
            }
        except (ValueError, TypeError) as error:
            raise DamagedCacheError from error
        return holdings

"""Finding the rows of a trade file that are orders, listed among their own fills."""

from collections import defaultdict
from dataclasses import dataclass, field

from commands.imports.plan import Command
from commands.imports.tables.options import Answers
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import Table
from ledger.errors import InputError
from ledger.times import BEGINNING, Instant


@dataclass
class _Group:
    """One customer's rows of one side of a contract. A sale's price is taken as negative."""

    unnumbered: list[tuple[int, Instant, int]] = field(default_factory=list)
    """The row, the time and the price of each row without a trade number."""
    fills: int = 0
    unexplained_quantity: int = 0
    last_fill: Instant = BEGINNING
    best_price: int | None = None

    def may_have_orders(self) -> bool:
        """An order is as large as its fills together. It is not later, nor at a better price."""
        if self.best_price is None or self.unexplained_quantity:
            return False
        return len(self.unnumbered) < self.fills and all(
            at <= self.last_fill and price >= self.best_price for _, at, price in self.unnumbered
        )


class OrderRowCheck:
    """A report may list each order above its fills. Only the fills then have trade numbers."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._has_references = table.has("reference")
        self._groups: defaultdict[tuple[str, ...], _Group] = defaultdict(_Group)

    def add(self, record: ParsedRow, trade: Command) -> None:
        if not self._has_references:
            return
        group = self._groups[trade["account"], trade["symbol"], trade["side"]]
        at = record.when if isinstance(record.when, int) else BEGINNING
        price = trade["price"] if trade["side"] == "buy" else -trade["price"]
        if record.values["reference"]:
            group.fills += 1
            group.unexplained_quantity += trade["quantity"]
            group.last_fill = max(at, group.last_fill)
            group.best_price = min(price, group.best_price or price)
        else:
            group.unnumbered.append((record.row, at, price))
            group.unexplained_quantity -= trade["quantity"]

    def finish(self) -> None:
        answers = Answers(self._table.options)
        for group in filter(_Group.may_have_orders, self._groups.values()):
            for row, *_ in group.unnumbered:
                if answers.for_row(row) != "new":
                    self._table.refuse(row, InputError("evidence.may_be_order"))

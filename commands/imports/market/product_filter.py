"""Leaving out the rows of some products: those that the user names, and those without terms."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress

from commands.imports.tables.cells.text import text_of
from commands.imports.tables.problems import name_first
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import Table
from ledger.errors import InputError
from ledger.symbols import product_of
from ledger.text import fold_symbol
from ledger.wording import Message

_SYMBOLS_NAMED = 8


def products_named(skip: str | Iterable[str]) -> frozenset[str]:
    """Each may be a list with commas, as a form or a query gives it."""
    lists = [skip] if isinstance(skip, str) else skip
    names = frozenset(fold_symbol(it) for each in lists for it in each.split(",")) - {""}
    for name in names:
        if not (name.isascii() and name.isalpha()):
            raise InputError("exchange.not_a_product", field="skip", name=name)
    return names


class ProductFilter:
    """Leaves out the products in `skip` and, if `known` is given, all that are not in it.

    `is_verbatim` is for a file that nobody typed. There, an unusual symbol is a new product and not
    a typing mistake.
    """

    def __init__(
        self,
        table: Table,
        skip: Collection[str],
        known: Collection[str] | None = None,
        *,
        is_verbatim: bool = False,
    ) -> None:
        if skip and not table.has("symbol") and "symbol" not in table.options.defaults:
            raise InputError("exchange.nothing_to_skip", field="skip")
        self._table = table
        self._skip = skip
        self._known = known
        self._is_verbatim = is_verbatim
        self._has_passed = False
        self.left_out: dict[str, set[str]] = defaultdict(set)
        """By product: its symbols."""

    def before(self, take: Callable[[ParsedRow], None]) -> Callable[[ParsedRow], None]:
        def take_unless_left_out(record: ParsedRow) -> None:
            if not self.leaves_out(record.values["symbol"]):
                self._has_passed = True
                take(record)

        return take_unless_left_out if self._skip or self._known is not None else take

    def leaves_out(self, symbol: str | None) -> bool:
        product = self._product(symbol or "")
        is_unknown = self._known is not None and product not in self._known
        if symbol and product and (product in self._skip or is_unknown):
            self.left_out[product].add(symbol)
            return True
        return False

    def finish(self) -> None:
        """Ignore the errors in rows that are left out anyway, and report what was left out."""
        table, column = self._table, self._table.column("symbol")
        if column and (self._skip or self._known is not None):
            table.drop_problems(
                lambda _, cells: (
                    len(cells) >= column.number
                    and self.leaves_out(fold_symbol(text_of(cells[column.number - 1])))
                )
            )
        table.notes += self.notes()

    def require_a_known_product(self) -> None:
        if self.left_out and not (self._has_passed or self._skip or self._table.problems):
            raise InputError("exchange.only_unknown", products=sorted(self.left_out))

    def _product(self, symbol: str) -> str | None:
        """A symbol of a form that the ledger does not know can still be skipped by its start."""
        with suppress(InputError):
            return product_of(symbol)
        named = (it for it in (*self._skip, *(self._known or ())) if symbol.startswith(it))
        return max(named, key=len, default=symbol if self._is_verbatim else None)

    def notes(self) -> Iterator[str]:
        for product, symbols in sorted(self.left_out.items()):
            code = "exchange.skipped" if product in self._skip else "exchange.unknown_product"
            named = name_first(sorted(symbols), _SYMBOLS_NAMED)
            yield Message(code, product=product, symbols=named)
        for product in sorted(set(self._skip) - self.left_out.keys()):
            yield Message("exchange.nothing_skipped", product=product)

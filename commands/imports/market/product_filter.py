"""Leaving out the rows of some products: those that the user names, and those without terms."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress

from commands.imports.tables.problems import name_first
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import Table
from ledger.errors import InputError
from ledger.symbols import product_of
from ledger.text import fold_symbol
from ledger.wording import Message

_SYMBOLS_NAMED = 8
_OPTIONS = "OPTIONS"
# The underlying and the maturity, then C for a call or P for a put, then the strike.
_OPTION_SYMBOL = re.compile(r"[A-Z]{2,}(\d\d[A-Z]{2})?\d{2,6}[CP]\d+", re.ASCII)


def symbol_of(record: ParsedRow) -> str:
    symbol: str = record.values["symbol"]
    try:
        product_of(symbol)
    except InputError:
        if _OPTION_SYMBOL.fullmatch(symbol):
            raise InputError("imported.an_option", field="symbol", symbol=symbol) from None
        raise
    return symbol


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

    def leaves_out(self, record: ParsedRow) -> bool:
        if not self._skip and self._known is None:
            return False
        symbol = record.values["symbol"]
        product = self._product(symbol or "")
        is_unknown = self._known is not None and product not in self._known
        if symbol and product and (product in self._skip or is_unknown):
            self.left_out[product].add(symbol)
            return True
        self._has_passed = True
        return False

    def require_a_known_product(self) -> None:
        if self.left_out and not (self._has_passed or self._skip or self._table.problems):
            raise InputError("exchange.only_unknown", products=sorted(self.left_out))

    def _product(self, symbol: str) -> str | None:
        """A symbol of a form that the ledger does not know can still be skipped by its start."""
        with suppress(InputError):
            return product_of(symbol)
        if _OPTIONS in self._skip and _OPTION_SYMBOL.fullmatch(symbol):
            return _OPTIONS
        named = (it for it in (*self._skip, *(self._known or ())) if symbol.startswith(it))
        return max(named, key=len, default=symbol if self._is_verbatim else None)

    def notes(self) -> Iterator[str]:
        for product, symbols in sorted(self.left_out.items()):
            code = "exchange.skipped" if product in self._skip else "exchange.unknown_product"
            named = name_first(sorted(symbols), _SYMBOLS_NAMED)
            yield Message(code, product=_name_of(product), symbols=named)
        for product in sorted(set(self._skip) - self.left_out.keys()):
            yield Message("exchange.nothing_skipped", product=_name_of(product))


def _name_of(product: str) -> str:
    return Message("imported.options") if product == _OPTIONS else product

"""A file's products: those whose rows are left out, and the sizes of their contracts."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from functools import cache

from commands.connection import Connection
from commands.imports.plan import ask_even_if_empty
from commands.imports.tables.problems import name_first
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import Table
from commands.imports.words import means
from ledger import series
from ledger.errors import InputError
from ledger.facts import value_at
from ledger.market import MarketView
from ledger.money import divide_half_up
from ledger.products import BUILT_IN_EDITIONS, built_in_terms
from ledger.symbols import product_of
from ledger.terms import Terms
from ledger.text import fold_symbol
from ledger.wording import Message

_SYMBOLS_NAMED = 8
_OPTIONS = "OPTIONS"
_NAMES: dict[str, str] = {_OPTIONS: Message("imported.options")}
# The underlying and the maturity, then C for a call or P for a put, then the strike.
_OPTION_SYMBOL = re.compile(r"[A-Z]{2,}(\d\d[A-Z]{2})?\d{2,6}[CP]\d+", re.ASCII)
# A day's average trade price is never twice or half its settlement price.
_SUSPECT_RATIO = 2
_QUANTITIES = ("quantity", "bought", "sold", "position", "long", "short")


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
        self.skip = skip
        self._known = known
        self._is_verbatim = is_verbatim
        self._has_passed = False
        self.left_out: dict[str, set[str]] = defaultdict(set)
        """By product: its symbols."""

    def leaves_out(self, record: ParsedRow) -> bool:
        if not self.skip and self._known is None:
            return False
        symbol = record.values["symbol"]
        product = self._product(symbol or "")
        is_unknown = self._known is not None and product not in self._known
        if symbol and product and (product in self.skip or is_unknown):
            self.left_out[product].add(symbol)
            return True
        self._has_passed = True
        return False

    def require_a_known_product(self) -> None:
        if self.left_out and not (self._has_passed or self.skip or self._table.problems):
            raise InputError("exchange.only_unknown", products=sorted(self.left_out))

    def _product(self, symbol: str) -> str | None:
        """A symbol of a form that the ledger does not know can still be skipped by its start."""
        with suppress(InputError):
            return product_of(symbol)
        if _OPTIONS in self.skip and _OPTION_SYMBOL.fullmatch(symbol):
            return _OPTIONS
        named = (it for it in (*self.skip, *(self._known or ())) if symbol.startswith(it))
        return max(named, key=len, default=symbol if self._is_verbatim else None)

    def notes(self) -> Iterator[str]:
        for product, symbols in sorted(self.left_out.items()):
            code = "exchange.skipped" if product in self.skip else "exchange.unknown_product"
            named = name_first(sorted(symbols), _SYMBOLS_NAMED)
            yield Message(code, product=_NAMES.get(product, product), symbols=named)
        for product in sorted(set(self.skip) - self.left_out.keys()):
            yield Message("exchange.nothing_skipped", product=_NAMES.get(product, product))


def products_with_terms(market: MarketView) -> set[str]:
    return {*market.products(), *BUILT_IN_EDITIONS}


def terms_of(market: MarketView, symbol: str) -> Terms | None:
    """Give a symbol's terms, even if it is not listed yet."""
    edition = value_at(market.facts, series.EDITION, symbol) or product_of(symbol)
    recorded = value_at(market.facts, series.TERMS, edition)
    return recorded or (built_in_terms(edition) if edition in BUILT_IN_EDITIONS else None)


def require_size(market: MarketView, symbol: str, size: int | None) -> None:
    if size is not None and (terms := terms_of(market, symbol)) and size != terms.size:
        raise InputError(
            "exchange.other_size",
            field="contract_size",
            product=terms.product,
            size=size,
            ours=terms.size,
        )


def require_value(market: MarketView, symbol: str, price: int, value: int | None) -> None:
    """`value` is what one contract traded for on average, on the day of `price`."""
    if value is None or not (terms := terms_of(market, symbol)):
        return
    ours = price * terms.size
    if value >= ours * _SUSPECT_RATIO or value * _SUSPECT_RATIO <= ours:
        raise InputError(
            "exchange.other_value",
            product=terms.product,
            size=divide_half_up(value, price),
            ours=terms.size,
        )


def counting_contracts(
    connection: Connection, table: Table, take: Callable[[ParsedRow], None]
) -> Callable[[ParsedRow], None]:
    """Wrap `take`, so that it gets contracts even if a header says grams or coins."""
    fields = []
    for field in _QUANTITIES:
        header = column.header if (column := table.column(field)) else ""
        # A row's value, if there is one, shows whether its figure counts contracts after all.
        if means(header, "larger_weight") and "value" not in table.control_columns:
            raise InputError("imported.larger_weight", header=header)
        if means(header, "goods"):
            table.notes.append(Message("imported.counts_goods", header=header))
            fields.append(field)

    @cache
    def size_of(symbol: str) -> int:
        terms = ask_even_if_empty(connection, lambda view: terms_of(view.market, symbol))
        return terms.size if terms else 1  # A product without terms is refused later.

    def convert_and_take(record: ParsedRow) -> None:
        for field in fields:
            if (quantity := record.values[field]) and record.values["symbol"]:
                record.values[field], rest = divmod(quantity, size := size_of(symbol_of(record)))
                if rest:
                    figures = {"quantity": quantity, "size": size}
                    raise InputError("imported.not_whole_contracts", field=field, **figures)
        take(record)

    return convert_and_take if fields else take

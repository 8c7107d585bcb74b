"""Contract sizes: checking those of a file, and turning its grams or coins into contracts."""

from collections.abc import Callable
from functools import cache

from commands.connection import Connection
from commands.imports.market.product_filter import symbol_of
from commands.imports.plan import ask_even_if_empty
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
from ledger.wording import Message

# A day's average trade price is never twice or half its settlement price.
_SUSPECT_RATIO = 2
_QUANTITIES = ("quantity", "bought", "sold", "position", "long", "short")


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

"""A report of positions and balances, as a clearing house or a former system gives it."""

from collections import defaultdict
from datetime import date

from commands.imports.market.product_filter import ProductFilter, symbol_of
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import Table
from ledger.errors import InputError
from ledger.times import Instant, end_of
from projections.audit.reconciliation import Figures, Item

BALANCES: tuple[Item, ...] = ("cash", "equity")
_POSITIONS = ("position", "long", "short")


class ClearingReport:
    def __init__(self, table: Table, product_filter: ProductFilter) -> None:
        self.table, self._product_filter = table, product_filter
        self.items: set[Item] = {item for item in BALANCES if table.has(item)}
        if any(map(table.has, _POSITIONS)):
            self.items.add("position")
        self.rows: defaultdict[str, list[int]] = defaultdict(list)
        self.figures: defaultdict[str, Figures] = defaultdict(dict)
        self.at: Instant | None = None

    def add(self, record: ParsedRow) -> None:
        values, figures = record.values, self.figures[record.values["account"]]
        self.rows[values["account"]].append(record.row)
        self._add_time(record)
        for item in BALANCES:
            figure = values[item]
            if figure is not None and figures.setdefault((item, None), figure) != figure:
                raise InputError(
                    "clearing.two_figures", field=item, account=values["account"], item=item
                )
        # The row's balances belong to the account, so they were kept above.
        if self._product_filter.leaves_out(record):
            return
        position = self.position(record)
        if position and values["symbol"] is None:
            raise InputError("clearing.no_symbol", field="symbol")
        if position is not None and values["symbol"] is not None:
            if ("position", symbol_of(record)) in figures:
                raise InputError("clearing.two_positions")
            figures["position", values["symbol"]] = position

    def _add_time(self, record: ParsedRow) -> None:
        at = end_of(record.when) if isinstance(record.when, date) else record.when
        if at is not None and self.at not in {None, at}:
            raise InputError("clearing.two_times", field="date")
        self.at = self.at or at

    def position(self, record: ParsedRow) -> int | None:
        net, long, short = (record.values[name] for name in _POSITIONS)
        side = record.values["side"]
        if net and self.table.has("side") and side is None:
            raise InputError("clearing.no_side", field="side")
        if net and side == "buy" and net < 0:
            raise InputError("clearing.negative_long", field="side")
        if net and side == "sell":
            net = -abs(net)
        if long is None and short is None:
            return None if net is None else int(net)
        legs: int = (long or 0) - abs(short or 0)
        if net not in {None, legs}:
            raise InputError("clearing.not_net", field="position")
        return legs

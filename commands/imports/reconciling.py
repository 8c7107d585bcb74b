"""Reading a clearing house's report, and comparing it with the ledger."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path
from typing import Unpack

from commands.connection import Connection
from commands.imports.input_files import open_table
from commands.imports.kinds import CLEARING
from commands.imports.layouts import LayoutDraft, layouts_of
from commands.imports.market.product_filter import ProductFilter, products_named, symbol_of
from commands.imports.market.sizes import counting_contracts
from commands.imports.tables.options import ReadOptions
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import Table, TableSummary
from commands.queries.arguments import When
from ledger.errors import InputError
from ledger.symbols import product_of
from ledger.times import Instant, datetime_of, day_of, end_of, parse_time, parse_until
from ledger.wording import Message
from projections.as_of.view import AsOfView
from projections.audit.reconciliation import Break, Figures, Item, find_breaks

_KIND = "reconcile"
_BALANCES: tuple[Item, ...] = ("cash", "equity")
_POSITIONS = ("position", "long", "short")


@dataclass(frozen=True)
class Reconciliation:
    reconciled: bool
    at: datetime
    known_seq: int
    compared: tuple[Item, ...]
    accounts: int
    """How many the file names."""
    breaks: list[Break]
    notes: tuple[str, ...]
    file: TableSummary


def reconcile_file(
    connection: Connection,
    path: Path,
    *,
    options: ReadOptions | None = None,
    partial: bool = False,
    skip: str | Iterable[str] = (),
    save_as: str | None = None,
    actor: str | None = None,
    **when: Unpack[When],
) -> Reconciliation:
    """Compare at `at`, else at the file's own date, else now."""
    products, layouts = products_named(skip), layouts_of(connection, _KIND)
    with open_table(path, CLEARING, options or ReadOptions(), layouts) as table:
        if table.layout:
            products |= products_named(table.layout.skip)
            partial |= table.layout.partial
        product_filter = ProductFilter(table, products)
        report = _Report(table, product_filter)
        table.feed(counting_contracts(connection, table, report.add))
        table.notes += product_filter.notes()
    table.require_no_problems()
    if partial and not report.figures:
        raise InputError("clearing.no_rows")
    items = {item for item in _BALANCES if table.has(item)}
    if any(map(table.has, _POSITIONS)):
        items.add("position")

    def compare(view: AsOfView) -> Reconciliation:
        breaks = find_breaks(view, report.figures, items, is_partial=partial)
        breaks = [it for it in breaks if not (it.symbol and product_of(it.symbol) in products)]
        return Reconciliation(
            reconciled=not breaks,
            at=datetime_of(view.at),
            known_seq=view.known,
            compared=tuple(sorted(items)),
            accounts=len(report.figures),
            breaks=breaks,
            notes=(*table.notes, *_toman_hint(breaks)),
            file=table.summary,
        )

    if report.at is not None:
        _require_same_day(when, report.at)
        asked = when.get("at")
        # A date alone means the file's own time on that day.
        if asked is None or isinstance(parse_time(asked), date):
            when["at"] = datetime_of(report.at)
    result = connection.read(compare, when)
    if save_as is None:
        return result
    draft = LayoutDraft(connection, save_as, _KIND, table, skip=sorted(products), partial=partial)
    return replace(result, notes=(*result.notes, *draft.save(actor)))


class _Report:
    def __init__(self, table: Table, product_filter: ProductFilter) -> None:
        self._product_filter = product_filter
        self.figures: defaultdict[str, Figures] = defaultdict(dict)
        self.at: Instant | None = None
        self._has_sides = table.has("side")

    def add(self, record: ParsedRow) -> None:
        values, figures = record.values, self.figures[record.values["account"]]
        self._add_time(record)
        for item in _BALANCES:
            figure = values[item]
            if figure is not None and figures.setdefault((item, None), figure) != figure:
                raise InputError(
                    "clearing.two_figures", field=item, account=values["account"], item=item
                )
        # The row's balances belong to the account, so they were kept above.
        if self._product_filter.leaves_out(record):
            return
        position = self._position(record)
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

    def _position(self, record: ParsedRow) -> int | None:
        net, long, short = (record.values[name] for name in _POSITIONS)
        side = record.values["side"]
        if net and self._has_sides and side is None:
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


def _require_same_day(when: When, reported: Instant) -> None:
    if (asked := when.get("at")) and day_of(parse_until(asked)) != day_of(reported):
        raise InputError("clearing.other_day", day=day_of(reported))


def _toman_hint(breaks: list[Break]) -> list[str]:
    if any(
        each.item in _BALANCES and each.ledger and each.ledger // 10 == each.clearing_house
        for each in breaks
    ):
        return [Message("clearing.tenth")]
    return []

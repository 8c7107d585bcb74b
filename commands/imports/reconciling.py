"""A clearing house's report of positions and balances, and its comparison with the ledger."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path

from commands.connection import Connection
from commands.imports.ids import receipt_for
from commands.imports.input_files import open_file
from commands.imports.layouts import LayoutDraft
from commands.imports.market.products import ProductFilter, counting_contracts, symbol_of
from commands.imports.plan import ask_even_if_empty
from commands.imports.tables.options import ReadOptions
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import Table, TableSummary
from commands.query_arguments import When
from commands.writing.lines_and_results import Held
from ledger.errors import InputError
from ledger.symbols import product_of
from ledger.times import Instant, datetime_of, day_of, end_of, format_time, parse_time, parse_until
from ledger.wording import Message
from projections.as_of.view import AsOfView
from projections.audit.reconciliation import Break, Figures, Item, find_breaks

BALANCES: tuple[Item, ...] = ("cash", "equity")
_POSITIONS = ("position", "long", "short")
_KIND = "reconcile"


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
    options: ReadOptions,
    when: When,
    *,
    partial: bool,
    skip: str | Iterable[str],
    save_as: str | None,
    record: bool,
    actor: str | None,
) -> Reconciliation:
    """Compare at `at`, else at the file's own date, else now."""
    with open_file(connection, _KIND, path, options, skip) as (table, product_filter):
        report = ClearingReport(table, product_filter)
        table.feed(counting_contracts(connection, table, report.add))
        table.notes += product_filter.notes()
    table.require_no_problems()
    products, partial = product_filter.skip, partial or bool(table.layout and table.layout.partial)
    if partial and not report.figures:
        raise InputError("clearing.no_rows")

    def compare(view: AsOfView) -> Reconciliation:
        breaks = find_breaks(view, report.figures, report.items, is_partial=partial)
        breaks = [it for it in breaks if not (it.symbol and product_of(it.symbol) in products)]
        return Reconciliation(
            reconciled=not breaks,
            at=datetime_of(view.at),
            known_seq=view.known,
            compared=tuple(sorted(report.items)),
            accounts=len(report.figures),
            breaks=breaks,
            notes=(*table.notes, *_toman_hint(breaks)),
            file=table.summary,
        )

    if report.at is not None:
        if (asked := when.get("at")) and day_of(parse_until(asked)) != day_of(report.at):
            if not table.reader.is_dated_by_title:  # A title may give the day of sending.
                raise InputError("clearing.other_day", day=day_of(report.at))
        # A date alone means the file's own time on that day.
        elif asked is None or isinstance(parse_time(asked), date):
            when["at"] = datetime_of(report.at)
    result = connection.read(compare, when)
    notes = list(result.notes)
    if save_as is not None:
        settings = {"skip": sorted(products), "partial": partial}
        notes += LayoutDraft(connection, save_as, _KIND, table, **settings).save(actor)
    if record:
        notes.append(_record(connection, result, actor))
    return replace(result, notes=tuple(notes))


def _record(connection: Connection, result: Reconciliation, actor: str | None) -> str:
    """Put the receipt of a report that agrees with the books into the log."""
    if not (result.reconciled and result.accounts):
        return Message("clearing.not_recorded")
    file, name = result.file, format_time(result.at)
    earlier, receipt = ask_even_if_empty(connection, lambda it: receipt_for(it, _KIND, name, file))
    if not earlier and isinstance(held := connection.write([(1, receipt)], actor=actor), Held):
        return Message("approval.held", held=held.held, proposal=held.proposal)
    return Message("clearing.recorded")


def _toman_hint(breaks: list[Break]) -> list[str]:
    balances = (it for it in breaks if it.item in BALANCES)
    has_a_tenth = any(it.ledger and it.ledger // 10 == it.clearing_house for it in balances)
    return [Message("clearing.tenth")] if has_a_tenth else []

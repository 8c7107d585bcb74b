"""Reading a clearing house's report, and comparing it with the ledger."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path
from typing import Unpack

from commands.connection import Connection
from commands.imports.clearing_report import BALANCES, ClearingReport
from commands.imports.input_files import open_table
from commands.imports.kinds import CLEARING
from commands.imports.layouts import LayoutDraft, layouts_of
from commands.imports.market.product_filter import ProductFilter, products_named
from commands.imports.market.sizes import counting_contracts
from commands.imports.plan import ask_even_if_empty
from commands.imports.receipts import receipts_of, time_of_import
from commands.imports.tables.options import ReadOptions
from commands.imports.tables.table import TableSummary
from commands.queries.arguments import When
from commands.writing.lines import Held
from ledger.errors import InputError
from ledger.symbols import product_of
from ledger.times import Instant, datetime_of, day_of, format_time, parse_time, parse_until
from ledger.wording import Message
from projections.as_of.view import AsOfView
from projections.audit.reconciliation import Break, Item, find_breaks

_KIND = "reconcile"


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
    record: bool = False,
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
        report = ClearingReport(table, product_filter)
        table.feed(counting_contracts(connection, table, report.add))
        table.notes += product_filter.notes()
    table.require_no_problems()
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
        _require_same_day(when, report.at)
        asked = when.get("at")
        # A date alone means the file's own time on that day.
        if asked is None or isinstance(parse_time(asked), date):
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
    earlier, unused = ask_even_if_empty(connection, lambda view: receipts_of(view, _KIND, file))
    if not earlier:
        at = ask_even_if_empty(connection, lambda view: time_of_import(view, unused))
        receipt = {"type": "record_import", "id": unused, "at": at, "kind": _KIND, "name": name}
        receipt_of_file = receipt | {"sha256": file.sha256, "rows": file.rows}
        if isinstance(held := connection.write([(1, receipt_of_file)], actor=actor), Held):
            return Message("approval.held", held=held.held, proposal=held.proposal)
    return Message("clearing.recorded")


def _require_same_day(when: When, reported: Instant) -> None:
    if (asked := when.get("at")) and day_of(parse_until(asked)) != day_of(reported):
        raise InputError("clearing.other_day", day=day_of(reported))


def _toman_hint(breaks: list[Break]) -> list[str]:
    if any(
        each.item in BALANCES and each.ledger and each.ledger // 10 == each.clearing_house
        for each in breaks
    ):
        return [Message("clearing.tenth")]
    return []

"""Checks of the values and the fees that a trade file states."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial

from commands.imports.plan import Command, Plan
from commands.imports.tables.cells.numbers import RIALS_IN
from commands.imports.tables.cells.readers import figure_of
from commands.imports.tables.cells.text import text_of
from commands.imports.tables.problems import name_rows
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import Table
from commands.imports.words import means
from ledger.errors import InputError, NotFoundError
from ledger.rules.fees import RECIPIENTS, split_charged_fees, trade_fees
from ledger.times import Instant
from ledger.wording import Message
from projections.as_of.customers import customers_among
from projections.as_of.movements import RecordedMovement
from projections.as_of.proposals import commands_waiting_with

StatedFigures = dict[str, int]
"""A row's value and fees in rials, by the name of their control column."""

_Shares = dict[str, int]  # A trade's fees, by recipient.
_FEES = ("fee", *(f"{recipient}_fee" for recipient in RECIPIENTS))
_FEES_AT_MOST = 100  # Fees are at most one hundredth of a trade's value.


def has_fees(stated: StatedFigures) -> bool:
    return not stated.keys().isdisjoint(_FEES)


class StatedFigureReader:
    """Reads the value and the fees that each row states."""

    def __init__(self, table: Table) -> None:
        self._table = table
        price = table.column("price")
        self._unit = price.unit if price else None
        self._columns = {
            name: table.control_columns[name][0]
            for name in ("value", *_FEES)
            if name in table.control_columns
        }
        self.unreadable: list[int] = []
        if table.options.use_fees:
            if table.control_columns.keys().isdisjoint(_FEES):
                raise InputError("evidence.no_fees")
            for name in _FEES:
                if len(table.control_columns.get(name, ())) > 1:
                    raise InputError("evidence.several_fees", name=name)

    def stated_in(self, record: ParsedRow) -> StatedFigures:
        stated = {}
        for name, column in self._columns.items():
            cell = record.cell(column)
            figure = figure_of(cell, column, self._unit, self._table.options)
            if figure is not None:
                stated[name] = abs(figure)
            elif text_of(cell).strip("-–—"):
                if name != "value" and self._table.options.use_fees:
                    raise InputError("evidence.unreadable_fee", text=cell)
                self.unreadable.append(record.row)
        return stated

    def require_value(self, stated: int, quantity: int, price: int, size: int) -> None:
        """Allow for the column's unit, and for a header that means one contract or net of fees."""
        column, value = self._columns["value"], quantity * price * size
        tolerance = RIALS_IN[column.unit or self._unit or "rial"] - 1
        tolerance += value // _FEES_AT_MOST if means(column.header, "value_with_fees") else 0
        is_of_one = stated == price * size and means(column.header, "value_of_a_contract")
        if not is_of_one and abs(stated - value) > tolerance:
            raise InputError(
                "evidence.other_value",
                stated=stated,
                quantity=quantity,
                price=price,
                size=size,
                value=value,
            )


@dataclass
class _FeeDifferences:
    rows: list[int] = field(default_factory=list)
    theirs: int = 0
    ours: int = 0

    def compare(self, row: int, ours: _Shares, theirs: _Shares, stated_total: int | None) -> bool:
        """Add the row if the fees that it states are not the ledger's, and say whether it did."""
        charged = ours | theirs
        total = sum(charged.values()) if stated_total is None else stated_total
        if differs := (charged, total) != (ours, sum(ours.values())):
            self.rows.append(row)
            self.theirs += total
            self.ours += sum(ours.values())
        return differs

    def note(self, code: str) -> Message:
        rows = name_rows(sorted({*self.rows}))
        return Message(code, rows=rows, theirs=self.theirs, ours=self.ours)


def _by_recipient(stated: StatedFigures, ours: _Shares) -> _Shares:
    """Give the fees that a row states. A total states them all."""
    theirs = {it: stated[f"{it}_fee"] for it in RECIPIENTS if f"{it}_fee" in stated}
    return split_charged_fees(ours, theirs, stated["fee"]) if "fee" in stated else theirs


class ValueAndFeeCheck:
    """Compares the stated figures with those that the ledger computes."""

    def __init__(self, plan: Plan, stated_figures: StatedFigureReader) -> None:
        self._stated_figures, self._use_fees = stated_figures, plan.table.options.use_fees
        self._conditions = lru_cache(maxsize=1)(plan.view.market.at)
        self._customers = cache(partial(customers_among, plan.view))
        held = commands_waiting_with(plan.view, plan.receipt["id"]) if self._use_fees else ()
        self._held_fees = {it["id"]: it.get("fees") for it in held}
        self._in_new_rows, self._in_recorded_rows = _FeeDifferences(), _FeeDifferences()
        self._recorded_without_fees: list[int] = []
        self._held_without_fees: list[int] = []

    def check(self, row: int, at: Instant, command: Command, stated: StatedFigures) -> None:
        """Check a new row. With `use_fees`, add the file's fees to its command."""
        try:
            contract = self._conditions(at)[command["symbol"]]
        except NotFoundError:
            return  # The batch reports the unknown symbol.
        quantity, price = command["quantity"], command["price"]
        if stated.get("value"):
            self._stated_figures.require_value(stated["value"], quantity, price, contract.size)
        if has_fees(stated) and quantity > 0:
            for customer in self._customers((command["account"],)):
                fees = trade_fees(customer, contract, quantity, price, at)
                ours = dict(zip(RECIPIENTS, fees, strict=True))
                theirs, total = _by_recipient(stated, ours), stated.get("fee")
                if self._use_fees:
                    if total not in {None, sum(theirs.values())}:
                        raise InputError("evidence.fees_do_not_add_up", total=total)
                    self._add_fees(row, command, ours, theirs)
                if contract.tariff.is_known:
                    self._in_new_rows.compare(row, ours, theirs, total)

    def check_recorded(self, row: int, fact: RecordedMovement, stated: StatedFigures) -> None:
        """Compare a row's fees with what the ledger now charges for the trade that it repeats."""
        if not has_fees(stated):
            return
        trade = fact.details
        [customer] = self._customers((trade.account,))
        contract = self._conditions(trade.at)[trade.symbol]
        by_tariff = trade_fees(customer, contract, trade.quantity, trade.rials, trade.at)
        ours = {
            name: recorded if name in fact.stated_recipients else computed
            for name, recorded, computed in zip(RECIPIENTS, fact.fees, by_tariff, strict=True)
        }
        theirs = _by_recipient(stated, ours)
        differs = self._in_recorded_rows.compare(row, ours, theirs, stated.get("fee"))
        if self._use_fees and not differs and theirs.keys() - fact.stated_recipients:
            self._recorded_without_fees.append(row)

    def notes(self) -> list[str]:
        differences = {
            "evidence.fees_used" if self._use_fees else "evidence.fees_differ": self._in_new_rows,
            "evidence.fees_recorded_differ": self._in_recorded_rows,
        }
        uses = Counter(row for it in differences.values() for row in it.rows)
        rows_by_code = {
            "evidence.fees_counted_twice": [row for row, count in uses.items() if count > 1],
            "evidence.fees_kept": self._recorded_without_fees,
            "evidence.fees_not_held": self._held_without_fees,
            "evidence.not_checked": self._stated_figures.unreadable,
        }
        notes: list[str] = [it.note(code) for code, it in differences.items() if it.rows]
        return notes + [
            Message(code, rows=name_rows(sorted({*it}))) for code, it in rows_by_code.items() if it
        ]

    def _add_fees(self, row: int, command: Command, ours: _Shares, theirs: _Shares) -> None:
        # A retry must equal its waiting proposal, so it keeps that proposal's form of the fees if
        # the amounts are the same.
        held = self._held_fees.get(command["id"], theirs)
        command["fees"] = held if ours | (held or {}) == ours | theirs else theirs
        if not command["fees"]:
            self._held_without_fees.append(row)

"""A trade file's own values and fees, held against the contract's size and our tariff."""

import re
from functools import cache, lru_cache, partial

from commands.imports.plan import Command
from commands.imports.tables.cells.control_figures import figure_of
from commands.imports.tables.cells.text import key_of, text_of
from commands.imports.tables.cells.units import RIALS_IN
from commands.imports.tables.problems import name_rows
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import Table
from ledger.errors import InputError, NotFoundError
from ledger.market import Contract
from ledger.rules.fees import RECIPIENTS, trade_fees
from ledger.times import Instant
from ledger.wording import Message
from projections.as_of.customers import customers_among
from projections.as_of.view import AsOfView

Stated = dict[str, int]
"""By witness: what a row gives, in rials."""

_FEES = ("fee", *(f"{recipient}_fee" for recipient in RECIPIENTS))
_MAY_INCLUDE_FEES = re.compile("مبلغ|(?<!نا)خالص|نهایی|net|amount|total")
_FEES_AT_MOST = 100  # one part in this many, of a trade's value


def has_fees(table: Table) -> bool:
    return any(name in table.witnesses for name in _FEES)


class FeeCheck:
    """Reads the figures of each row."""

    def __init__(self, table: Table) -> None:
        self._table = table
        price = table.column("price")
        self._unit = price.unit if price else None
        self._columns = {
            name: table.witnesses[name][0] for name in ("value", *_FEES) if name in table.witnesses
        }
        self.unreadable: list[int] = []
        if table.options.use_fees:
            if not has_fees(table):
                raise InputError("evidence.no_fees")
            for name in _FEES:
                if len(table.witnesses.get(name, ())) > 1:
                    raise InputError("evidence.several_fees", name=name)

    def stated_in(self, record: ParsedRow) -> Stated:
        stated = {}
        for name, column in self._columns.items():
            cell = record.cells[column.number - 1]
            figure = figure_of(cell, column, self._unit, self._table.options)
            if figure is not None:
                stated[name] = abs(figure)
            elif text_of(cell).strip("-–—"):
                if name != "value" and self._table.options.use_fees:
                    raise InputError("evidence.unreadable_fee", text=cell)
                self.unreadable.append(record.row)
        return stated

    def value_tolerance(self, value: int) -> int:
        column = self._columns["value"]
        rounding = RIALS_IN[column.unit or self._unit or "rial"] - 1
        has_fees_in_it = _MAY_INCLUDE_FEES.search(key_of(column.header))
        return rounding + (value // _FEES_AT_MOST if has_fees_in_it else 0)

    def may_be_per_contract(self) -> bool:
        return re.search("قرارداد|contract", key_of(self._columns["value"].header)) is not None


class Comparison:
    """Sets those figures against one reading of the ledger."""

    def __init__(self, table: Table, charges: FeeCheck, view: AsOfView) -> None:
        self._charges, self._use_fees = charges, table.options.use_fees
        self._conditions = lru_cache(maxsize=1)(view.market.at)
        self._customers = cache(partial(customers_among, view))
        self._differing: list[int] = []
        self._recorded: list[int] = []
        self._theirs = self._ours = 0

    def check(self, row: int, at: Instant, command: Command, stated: Stated) -> None:
        """For a new row. Gives it the file's fees, if they were asked for."""
        try:
            contract = self._conditions(at)[command["symbol"]]
        except NotFoundError:
            return  # the batch says so
        if stated.get("value"):
            self._check_value(contract, command, stated["value"])
        if stated.keys() - {"value"} and command["quantity"] > 0:
            for customer in self._customers((command["account"],)):
                fees = trade_fees(customer, contract, command["quantity"], command["price"], at)
                ours = dict(zip(RECIPIENTS, fees, strict=True))
                self._compare_fees(row, command, ours, stated, is_known=contract.tariff.is_known)

    def pass_over(self, row: int, stated: Stated) -> None:
        if self._use_fees and stated.keys() - {"value"}:
            self._recorded.append(row)

    def notes(self) -> list[str]:
        notes: list[str] = []
        if self._differing:
            code = "evidence.fees_used" if self._use_fees else "evidence.fees_differ"
            rows = name_rows(sorted(self._differing))
            notes.append(Message(code, rows=rows, theirs=self._theirs, ours=self._ours))
        if self._recorded:
            notes.append(Message("evidence.fees_kept", rows=name_rows(sorted(self._recorded))))
        if self._charges.unreadable:
            rows = name_rows(sorted(set(self._charges.unreadable)))
            notes.append(Message("evidence.not_checked", rows=rows))
        return notes

    def _check_value(self, contract: Contract, command: Command, stated: int) -> None:
        quantity, price = command["quantity"], command["price"]
        value = quantity * price * contract.size
        if stated == price * contract.size and self._charges.may_be_per_contract():
            return
        if abs(stated - value) > self._charges.value_tolerance(value):
            raise InputError(
                "evidence.other_value",
                stated=stated,
                quantity=quantity,
                price=price,
                size=contract.size,
                value=value,
            )

    def _compare_fees(
        self, row: int, command: Command, ours: Stated, stated: Stated, *, is_known: bool
    ) -> None:
        theirs = _shared_out(stated, ours)
        if stated.get("fee", sum(theirs.values())) != sum(theirs.values()):
            if self._use_fees:
                raise InputError("evidence.fees_do_not_add_up", total=stated["fee"])
        elif theirs == ours and is_known:
            return
        if is_known:
            self._differing.append(row)
            self._theirs += stated.get("fee", sum(theirs.values()))
            self._ours += sum(ours.values())
        if self._use_fees:
            command["fees"] = theirs


def _shared_out(stated: Stated, ours: Stated) -> Stated:
    """Of a total, the regulator and the exchange take their due, and the broker what is left."""
    given = {it: stated[f"{it}_fee"] for it in RECIPIENTS if f"{it}_fee" in stated}
    if "fee" not in stated:
        return ours | given
    left = max(0, stated["fee"] - sum(given.values()))
    others = [it for it in reversed(RECIPIENTS) if it not in given]
    for recipient in others:
        given[recipient] = left if recipient == others[-1] else min(left, ours[recipient])
        left -= given[recipient]
    return given

"""Trades, the tape and cash: files in which each row is one command."""

import re
from collections.abc import Iterator
from datetime import date
from zlib import crc32

from commands.imports.duplicates.file_rows import FileRow
from commands.imports.duplicates.filter import DuplicateFilter
from commands.imports.movements.row_commands import ROWS
from commands.imports.movements.spool import Spool, Ticket
from commands.imports.plan import Command, Plan
from commands.imports.tables.cells.text import key_of, text_of
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import Progress, Table
from commands.imports.validation.price_scale import Scale
from commands.imports.validation.row_status import RowStatus
from commands.imports.validation.values_and_fees import Comparison, FeeCheck
from ledger.errors import InputError
from ledger.times import datetime_of
from ledger.wording import Message
from projections.as_of.view import AsOfView

_TALLIES = {
    "trade": (Message("imported.trades"), Message("imported.contracts_traded"), "quantity"),
    "market_trade": (
        Message("imported.market_trades"),
        Message("imported.contracts_traded"),
        "quantity",
    ),
    "deposit": (Message("imported.deposits"), Message("imported.rials_deposited"), "amount"),
    "withdraw": (Message("imported.withdrawals"), Message("imported.rials_withdrawn"), "amount"),
}
_ROWS_WORTH_A_PROCESS = 10_000
_COUNTS_ROWS = re.compile("(شماره)?(ردیف|سطر)|(row|line)(no|number)?|no|index|#|")


class Movements:
    def __init__(
        self, kind: str, table: Table, spool: Spool, progress: Progress, *, again: bool
    ) -> None:
        self._table = table
        self._rows = ROWS[kind](table)
        self._again = again
        self._spool = spool
        self._progress = progress
        self._standing = RowStatus(table)
        self._charges = FeeCheck(table)
        self._telling = [
            it.number - 1 for it in table.unclaimed if not _COUNTS_ROWS.fullmatch(key_of(it.header))
        ]

    def add(self, record: ParsedRow) -> None:
        if not self._standing.took_place(record):
            self._table.leave_out(record, "not done")
            self._rows.pass_over(record)
            return
        commands, reference = self._rows.commands(record), record.values["reference"]
        for command in commands:
            if not isinstance(record.when, int):
                raise InputError("imported.no_time", field="time")
            if reference and command["type"] != "market_trade":
                command["reference"] = reference
            is_withdrawal = command["type"] == "withdraw"  # it may need a deposit of that moment
            if is_withdrawal and record.values["force_reason"]:
                command["force_reason"] = record.values["force_reason"]
            stated = self._charges.stated_in(record)
            if len(commands) > 1 and self._table.options.use_fees:
                raise InputError("evidence.whose_fees")
            rest = self._rest_of(record) if reference and self._telling else 0
            content = (command, reference, stated, rest)
            self._spool.add(record.when, is_withdrawal, record.row, content)

    def finish(self) -> None:
        """Weigh what only the whole file shows, once its last row is in."""
        self._standing.finish()
        self._rows.finish()

    def plan(self, view: AsOfView) -> Plan:
        plan, scale = (
            Plan(is_all_reimported=True, default_time=self._table.default_time),
            Scale(view),
        )
        duplicates = DuplicateFilter(self._table, view, again=self._again)
        comparison = Comparison(self._table, self._charges, view)
        self._rows.check_against(view)
        tickets, new_rows = [], 0
        for day, new, known in duplicates.split(self._spool):
            for row in new:
                self._check_figures(scale, comparison, day, row)
                things, figures, figure = _TALLIES[row.command["type"]]
                plan.changes[things] += 1
                plan.changes[figures] += row.command[figure]
            for row in known:
                comparison.pass_over(row.row, row.stated)
            tickets.append(self._spool.keep([(it.row, it.at, it.command) for it in new]))
            new_rows += len(new)
            plan.is_all_reimported &= duplicates.reimported.issuperset(new)
            plan.already_recorded += len(known)
            self._report("Checking", new_rows + plan.already_recorded)
        plan.lines = self._lines(tickets)
        plan.is_long = new_rows >= _ROWS_WORTH_A_PROCESS
        plan.progress = lambda lines: self._report("Recording", plan.already_recorded + lines)
        plan.notes += duplicates.notes() + comparison.notes()
        return plan

    def _rest_of(self, record: ParsedRow) -> int:
        """A checksum of the unread cells, which may be all that tells two slips apart."""
        texts = (text_of(record.cells[index]) for index in self._telling)
        return crc32("\n".join(texts).encode(errors="replace"))

    def _lines(self, tickets: list[Ticket]) -> Iterator[tuple[int, Command]]:
        for ticket in tickets:
            for row, at, command in self._spool.fetch(ticket):
                command["at"] = datetime_of(at)
                if self._table.problems and command["type"] == "withdraw":
                    # The file is refused already, and a refused row may be what funds this one.
                    command["force_reason"] = "only rehearsed"
                yield row, command

    def _report(self, stage: str, done: int) -> None:
        total = self._table.rows_read
        self._progress(stage, min(total, done), total)

    def _check_figures(self, scale: Scale, comparison: Comparison, day: date, row: FileRow) -> None:
        command = row.command
        try:
            if "price" in command:
                scale.check(command["symbol"], day, command["price"])
            if row.stated:
                comparison.check(row.row, row.at, command, row.stated)
        except InputError as error:
            self._table.refuse(row.row, error)

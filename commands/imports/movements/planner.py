"""Trades, the tape and cash: files in which each row is one command."""

from collections import deque
from collections.abc import Collection, Iterator
from datetime import date
from zlib import crc32

from commands.imports.duplicates.filter import DuplicateFilter
from commands.imports.duplicates.matching import FileRow
from commands.imports.ids import command_id
from commands.imports.market.products import ProductFilter
from commands.imports.movements.row_commands import ROW_COMMANDS
from commands.imports.movements.spool import Extent, Spool
from commands.imports.plan import Command, ImportRequest, Plan
from commands.imports.tables.cells.text import text_of
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import Table
from commands.imports.validation.price_scale import PriceScaleCheck
from commands.imports.validation.row_status import RowStatus
from commands.imports.validation.trades import StatedFigureReader, ValueAndFeeCheck
from commands.imports.words import means
from ledger.errors import InputError
from ledger.rules.duplicates import MovementDetails
from ledger.rules.reissues import UnbookedRow
from ledger.times import datetime_of
from ledger.wording import Message
from projections.as_of.view import AsOfView
from projections.audit.reissues import Comparison

_CONTRACTS = Message("imported.contracts_traded")
# For each type of command: the report's labels for its count and its total, and the field to sum.
_TOTALS = {
    "trade": (Message("imported.trades"), _CONTRACTS, "quantity"),
    "market_trade": (Message("imported.market_trades"), _CONTRACTS, "quantity"),
    "deposit": (Message("imported.deposits"), Message("imported.rials_deposited"), "amount"),
    "withdraw": (Message("imported.withdrawals"), Message("imported.rials_withdrawn"), "amount"),
}
_ROWS_WORTH_A_PROCESS = 10_000


class MovementPlanner:
    def __init__(
        self, table: Table, request: ImportRequest, spool: Spool, products: ProductFilter
    ) -> None:
        self._table, self._request, self._spool, self._products = table, request, spool, products
        self._rows = ROW_COMMANDS[request.kind](table)
        self._void_rows: list[UnbookedRow] = []
        self._status = RowStatus(table)
        table.exclusions.append(self._never_took_place)
        self._stated_figures = StatedFigureReader(table)
        self._distinguishing_columns = [
            it.number - 1 for it in table.unbound_columns if not means(it.header, "row_number")
        ]

    def add(self, record: ParsedRow) -> None:
        if not self._status.took_place(record):
            self._leave_out_as_void(record)
            return
        commands, reference = self._rows.commands(record), record.values["reference"]
        for command in commands:
            if not isinstance(record.when, int):
                raise InputError("imported.no_time", field="time")
            if reference and command["type"] != "market_trade":
                command["reference"] = reference
            # A withdrawal goes last, since a deposit of the same moment may fund it.
            is_withdrawal = command["type"] == "withdraw"
            if is_withdrawal and record.values["force_reason"]:
                command["force_reason"] = record.values["force_reason"]
            stated = self._stated_figures.stated_in(record)
            if len(commands) > 1 and self._table.options.use_fees:
                raise InputError("evidence.whose_fees")
            content = (command, reference, stated, reference and self._unread_checksum(record))
            self._spool.add(record.when, is_withdrawal, record.row, content)

    def _never_took_place(self, record: ParsedRow) -> bool:
        if is_excused := self._status.excuses_blanks(record):
            self._leave_out_as_void(record)
        return is_excused

    def _leave_out_as_void(self, record: ParsedRow) -> None:
        self._table.leave_out(record, "not done")
        self._rows.note_unbooked(record)
        self._void_rows += _unbooked([record], is_void=True)

    def finish(self) -> None:
        self._status.finish()
        self._rows.finish()

    def plan(self, view: AsOfView) -> Plan:
        plan = Plan(is_all_reimported=True, default_time=self._table.default_time)
        scale = PriceScaleCheck(view)
        is_readable = not self._table.problems  # A refused row would seem to be lacking.
        replaced = self._replace(view, plan) if self._request.replace else ()
        duplicates = DuplicateFilter(self._table, view, self._request, replaced)
        values_and_fees = ValueAndFeeCheck(self._table, self._stated_figures, view)
        self._rows.check_against(view)
        extents, new_rows = [], 0
        for day, new, known in duplicates.split(self._spool):
            for row in new:
                self._check_figures(scale, values_and_fees, day, row)
                count_label, total_label, field = _TOTALS[row.command["type"]]
                plan.changes[count_label] += 1
                plan.changes[total_label] += row.command[field]
            for row in known:
                values_and_fees.note_unbooked(row.row, row.stated)
            extents.append(self._spool.keep([(it.row, it.at, it.command) for it in new]))
            new_rows += len(new)
            plan.is_all_reimported &= duplicates.reimported.issuperset(new)
            plan.already_recorded += len(known)
            self._report("Checking", new_rows + plan.already_recorded)
        plan.repeated = sorted(duplicates.contents.repeated)
        reissued: Collection[str] = ()
        if is_readable and not self._request.replace:
            found = self._compare(view, duplicates)
            reissued = found.differences
            plan.notes += found.notes("sources.kept")
            if found.differences and not self._request.keep:
                plan.objection = InputError("sources.reissued", differences=found.lines())
        plan.questions = duplicates.questions(reissued)
        plan.lines = self._lines(extents)
        plan.is_long = new_rows >= _ROWS_WORTH_A_PROCESS
        plan.progress = lambda lines: self._report("Recording", plan.already_recorded + lines)
        plan.notes += duplicates.notes() + values_and_fees.notes()
        return plan

    def _compare(self, view: AsOfView, duplicates: DuplicateFilter) -> Comparison:
        unbooked = [*_unbooked(self._table.left_out, is_void=False), *self._void_rows]
        return Comparison(view, duplicates.contents, unbooked, self._covers)

    def _covers(self, fact: MovementDetails) -> bool:
        """Options or columns may limit a file to one account, contract, side or direction."""
        scope = self._table.reader.constants | {"type": self._rows.sole_type}
        names = ("account", "symbol", "side", "type")
        is_skipped = any(fact.symbol in it for it in self._products.left_out.values())
        return not is_skipped and all(scope.get(it) in {None, getattr(fact, it)} for it in names)

    def _replace(self, view: AsOfView, plan: Plan) -> Collection[str]:
        """Find the facts that give way. This needs a pass of its own, as it decides what is new."""
        survey = DuplicateFilter(self._table, view, self._request)
        deque(survey.split(self._spool), maxlen=0)
        found = self._compare(view, survey)
        plan.notes += found.notes("sources.replaced")
        for name in (name for name, it in found.differences.items() if not it.fact.is_cancelled):
            command: Command = {"type": "cancel", "id": command_id("cancel", name), "target": name}
            plan.cancellations.append(command | {"reason": self._request.replace})
            plan.changes[Message("sources.rows_cancelled")] += 1
        return found.differences

    def _unread_checksum(self, record: ParsedRow) -> int:
        """The unread cells may be the only difference between two rows with one reference."""
        texts = [text_of(record.cells[index]) for index in self._distinguishing_columns]
        return crc32("\n".join(texts).encode(errors="replace"))

    def _lines(self, extents: list[Extent]) -> Iterator[tuple[int, Command]]:
        for extent in extents:
            for row, at, command in self._spool.fetch(extent):
                command["at"] = datetime_of(at)
                if self._table.problems and command["type"] == "withdraw":
                    # The file is refused already, and a refused row may be what funds this one.
                    command["force_reason"] = "only rehearsed"
                yield row, command

    def _report(self, stage: str, done: int) -> None:
        if self._request.progress:
            self._request.progress(stage, min(self._table.rows_read, done), self._table.rows_read)

    def _check_figures(
        self, scale: PriceScaleCheck, values_and_fees: ValueAndFeeCheck, day: date, row: FileRow
    ) -> None:
        command = row.command
        try:
            if "price" in command:
                scale.check(command["symbol"], day, command["price"])
            if row.stated:
                values_and_fees.check(row.row, row.at, command, row.stated)
        except InputError as error:
            self._table.refuse(row.row, error)


def _unbooked(records: list[ParsedRow], *, is_void: bool) -> Iterator[UnbookedRow]:
    for row, values, when, *_ in records:
        if isinstance(when, int):
            yield UnbookedRow.of(row, when, values, is_void=is_void)

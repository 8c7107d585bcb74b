"""Trades, the tape and cash: files in which each row is one command."""

from collections import deque
from collections.abc import Iterator
from itertools import chain
from zlib import crc32

from commands.imports.duplicates.filter import DuplicateFilter
from commands.imports.duplicates.reissues import Comparison, RowDifference
from commands.imports.market.products import ProductFilter
from commands.imports.movements.row_commands import ROW_COMMANDS
from commands.imports.movements.spool import Extent, Spool
from commands.imports.plan import WHOLE_FILE, Command, ImportRequest, Plan
from commands.imports.tables.cells.text import text_of
from commands.imports.tables.problems import name_rows
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import Table
from commands.imports.validation.price_scale import PriceScaleCheck
from commands.imports.validation.row_status import RowStatus
from commands.imports.validation.stated_figures import StatedFigureReader, ValueAndFeeCheck
from commands.imports.words import means
from ledger.errors import InputError
from ledger.rules.duplicates import MovementDetails
from ledger.rules.reissues import UnbookedRow, unbooked_rows
from ledger.times import datetime_of, start_of
from ledger.wording import Message

_CONTRACTS = Message("imported.contracts_traded")
# For each type of command: the report's labels for its count and its total, and the field to sum.
_TOTALS = {
    "trade": (Message("imported.trades"), _CONTRACTS, "quantity"),
    "market_trade": (Message("imported.market_trades"), _CONTRACTS, "quantity"),
    "deposit": (Message("imported.deposits"), Message("imported.rials_deposited"), "amount"),
    "withdraw": (Message("imported.withdrawals"), Message("imported.rials_withdrawn"), "amount"),
}
_ROWS_WORTH_A_PROCESS = 10_000
_FACTS_PER_CONFIRMATION = 500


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
        self._void_rows += self._unbooked([record], is_void=True)

    def finish(self) -> None:
        self._status.finish()
        self._rows.finish()

    def fill(self, plan: Plan) -> None:
        is_readable = not self._table.problems  # A refused row would look like a missing one.
        replaced = self._replaced(plan) if self._request.replace else {}
        cancellations = _cancellations(plan, replaced)
        duplicates = DuplicateFilter(plan, replaced)
        values_and_fees = ValueAndFeeCheck(plan, self._stated_figures)
        self._rows.check_against(plan.view)
        parts = [cancellations, self._lines(self._keep_new_rows(plan, duplicates, values_and_fees))]
        if self._request.kind == "tape":  # A close may need a trade on the tape throughout.
            parts.reverse()
        plan.streamed_lines = chain(*parts)
        self._require_answers(plan, duplicates, compares=is_readable and not self._request.replace)
        plan.notes += duplicates.notes() + values_and_fees.notes()
        plan.progress = lambda lines: self._report("Recording", plan.already_recorded + lines)
        plan.receipt["default_time"] = self._table.default_time
        _confirm(plan, sorted(duplicates.contents.repeated))

    def _keep_new_rows(
        self, plan: Plan, duplicates: DuplicateFilter, values_and_fees: ValueAndFeeCheck
    ) -> list[Extent]:
        """Check and count the new rows, and put their commands back on the disk."""
        scale, extents, new_rows = PriceScaleCheck(plan.view), [], 0
        for new, known in duplicates.split(self._spool):
            for row in new:
                command = row.command
                try:
                    if "price" in command:
                        scale.check(command["symbol"], row.day, command["price"])
                    if row.stated:
                        values_and_fees.check(row.row, row.at, command, row.stated)
                except InputError as error:
                    self._table.refuse(row.row, error)
            for row in known:
                if row.recorded:
                    values_and_fees.check_recorded(row.row, row.recorded, row.stated)
            _count(plan, [row.command for row in new])
            extents.append(self._spool.keep([(it.row, it.at, it.command) for it in new]))
            new_rows += len(new)
            plan.already_recorded += len(known)
            self._report("Checking", new_rows + plan.already_recorded)
        plan.is_long = new_rows >= _ROWS_WORTH_A_PROCESS
        return extents

    def _require_answers(self, plan: Plan, duplicates: DuplicateFilter, *, compares: bool) -> None:
        """Ask what only the user can decide. With `compares`, also ask about a reissued file."""
        request, table = self._request, self._table
        found = self._compare(plan, duplicates, "sources.kept") if compares else None
        questions = duplicates.questions(found.differences if found else ())
        # If the file was imported before, the user has already answered this.
        if found and found.differences and not (request.keep or plan.earlier):
            objection = InputError("sources.reissued", differences=found.lines() + found.advice())
            if not questions:
                raise objection
            table.refuse(table.header.row, objection)
        for row, question in questions:
            table.refuse(row, question)
        if duplicates.added_rows and not (request.again or request.replace or table.problems):
            rows = name_rows(sorted({*duplicates.added_rows}))
            raise InputError("imported.other_options", earlier=plan.earlier, rows=rows)

    def _replaced(self, plan: Plan) -> dict[str, RowDifference]:
        """Find the facts to cancel. This needs a pass of its own, as it decides what is new."""
        survey = DuplicateFilter(plan)
        deque(survey.split(self._spool), maxlen=0)
        return self._compare(plan, survey, "sources.replaced").differences

    def _compare(self, plan: Plan, duplicates: DuplicateFilter, heading: str) -> Comparison:
        unbooked = [*self._unbooked(self._table.left_out, is_void=False), *self._void_rows]
        found = Comparison(plan, duplicates.contents, unbooked, self._covers)
        plan.notes += found.notes(heading)
        return found

    def _unbooked(self, records: list[ParsedRow], *, is_void: bool) -> Iterator[UnbookedRow]:
        directions = [it for it in ("side", "type") if self._table.has(it)]
        for row, values, when, *_ in records:
            if when is not None:
                yield from unbooked_rows(
                    row,
                    when if isinstance(when, int) else start_of(when),
                    {**values, "type": values.get("type") or self._rows.sole_type},
                    is_void=is_void,
                    is_untimed=bool(self._table.default_time) or not isinstance(when, int),
                    has_direction=self._request.kind != "tape" and all(map(values.get, directions)),
                )

    def _covers(self, fact: MovementDetails) -> bool:
        """Options or columns may limit a file to one account, contract, side or direction."""
        scope = self._table.reader.constants | {"type": self._rows.sole_type}
        names = ("account", "symbol", "side", "type")
        is_skipped = any(fact.symbol in it for it in self._products.left_out.values())
        return not is_skipped and all(scope.get(it) in {None, getattr(fact, it)} for it in names)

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


def _cancellations(plan: Plan, replaced: dict[str, RowDifference]) -> list[tuple[int, Command]]:
    targets = [name for name, it in replaced.items() if not it.fact.is_cancelled]
    if targets:
        plan.receipt["replaced"] = plan.changes[Message("sources.rows_cancelled")] = len(targets)
    reason = plan.request.replace
    return [(WHOLE_FILE, plan.command("cancel", [it], target=it, reason=reason)) for it in targets]


def _confirm(plan: Plan, repeated: list[str]) -> None:
    plan.receipt["repeated"] = len(repeated)
    for start in range(0, len(repeated), _FACTS_PER_CONFIRMATION):
        targets = repeated[start : start + _FACTS_PER_CONFIRMATION]
        command = plan.command("confirm", [plan.receipt["id"], start], targets=targets)
        plan.confirmations.append(command | {"type": "confirm_facts"})


def _count(plan: Plan, commands: list[Command]) -> None:
    for kind in dict.fromkeys([it["type"] for it in commands]):
        count_label, total_label, field = _TOTALS[kind]
        figures = [it[field] for it in commands if it["type"] == kind]
        plan.changes.update({count_label: len(figures), total_label: sum(figures)})

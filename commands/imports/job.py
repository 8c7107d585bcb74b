"""Importing a file that has been read: plan the commands, write them and report."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, repeat
from typing import NamedTuple

from commands.connection import Connection
from commands.imports.customers.accounts import codes_by_number, leading_zeros_error
from commands.imports.kinds import ImportKind
from commands.imports.movements.planner import MovementPlanner
from commands.imports.plan import Command, Plan, Planner, ask_even_if_empty
from commands.imports.receipts import receipts_of, time_of_import, with_confirmations
from commands.imports.report import ImportReport
from commands.imports.tables.problems import FileError
from commands.imports.tables.table import Table
from commands.writing.lines import Applied, Held, Preview
from ledger.errors import BatchError, ConflictError, InputError
from projections.as_of.customers import customers
from projections.as_of.view import AsOfView

_WHOLE_FILE = 0  # The row number of the receipt, which belongs to no row.


class _ConcurrentImportError(InputError):
    """Another writer recorded this file after it was planned and before it was written."""


class _Draft(NamedTuple):
    plan: Plan
    receipt: Command | None
    """None if the file adds nothing, and needs no new receipt."""
    earlier: str | None
    """The id of the file's last import."""


@dataclass(frozen=True)
class ImportJob:
    connection: Connection
    kind: ImportKind
    name: str
    table: Table
    planner: Planner
    again: bool
    left_out: Collection[str]
    restate: str | None

    def run(self, actor: str | None, *, dry_run: bool) -> ImportReport:
        try:
            return self._try(actor, dry_run=dry_run)
        except _ConcurrentImportError:
            return self._try(actor, dry_run=dry_run)

    def _try(self, actor: str | None, *, dry_run: bool) -> ImportReport:
        plan, receipt, earlier = ask_even_if_empty(self.connection, self._draft)
        heading = list(with_confirmations(receipt, plan.repeated or [])) if receipt else []
        result = self._write(plan, heading, actor, dry_run=dry_run)
        report = ImportReport(
            kind=self.kind,
            name=self.name,
            file=self.table.summary,
            dry_run=dry_run,
            changes=dict(plan.changes),
            notes=(*self.table.notes, *plan.notes),
            applied=max(0, result.applied - len(heading)),
            duplicates=result.duplicates + plan.already_recorded,
            sequence=result.sequence,
            id=earlier,
        )
        if isinstance(result, Held):
            return replace(report, needs_approval=True, proposal=result.proposal, held=result.held)
        if isinstance(result, Preview):
            found = replace(report, findings=result.findings, accounts=result.accounts)
            return replace(found, needs_approval=result.needs_approval)
        return replace(report, id=receipt["id"]) if receipt else report

    def _draft(self, view: AsOfView) -> _Draft:
        plan, file = self.planner.plan(view), self.table.summary
        uncancelled, unused = receipts_of(view, self.kind, file, self.left_out)
        earlier = uncancelled or receipts_of(view, self.kind, file).uncancelled
        # A file that went in before has been answered for.
        if plan.objection and not earlier:
            if not plan.questions:
                raise plan.objection
            self.table.refuse(file.header_row, plan.objection)
        for row, question in plan.questions:
            self.table.refuse(row, question)
        # Boards arrive every minute, so one that changes nothing is not recorded.
        if not plan.changes and (earlier or self.kind == "board"):
            return _Draft(plan, None, earlier)
        may_add_rows = self.again or plan.is_all_reimported or self.table.problems
        if earlier and isinstance(self.planner, MovementPlanner) and not may_add_rows:
            raise InputError("imported.other_options")
        receipt = {
            "type": "record_import",
            "id": unused,
            "at": time_of_import(view, unused),
            "kind": self.kind,
            "name": self.name,
            "sha256": file.sha256,
            "rows": file.rows,
            "default_time": plan.default_time,
            "repeated": None if plan.repeated is None else len(plan.repeated),
            "replaced": len(plan.cancellations) or None,
        }
        return _Draft(plan, receipt, earlier)

    def _write(
        self, plan: Plan, heading: list[Command], actor: str | None, *, dry_run: bool
    ) -> Applied:
        # A file that is already refused still goes through the batch, to list its other problems.
        refused = {problem.row for problem in self.table.problems}
        lines = (line for line in _batch(plan, heading) if line[0] not in refused)
        try:
            applied = self.connection.write(
                lines,
                actor=actor,
                restate=self.restate,
                dry_run=dry_run or bool(refused),
                read_ahead=plan.is_long,
                progress=plan.progress,
            )
        except BatchError as batch:
            row, error = batch.problems[0]
            if row == _WHOLE_FILE:
                raise _file_level_error(error) from None
            for row, error in batch.problems:
                self.table.refuse(row, self._as_file_error(error))
            raise FileError(self.table.problems) from None
        self.table.require_no_problems()
        return applied

    def _as_file_error(self, error: InputError) -> InputError:
        if isinstance(error, ConflictError) and self.table.has("reference"):
            return InputError("imported.recorded_meanwhile", field="reference")
        if error.code == "close.price_missing":
            return InputError("exchange.price_missing", **error.figures)
        if error.code == "terms.fees_unknown":
            return InputError("imported.fees_unknown", field=error.field, **error.figures)
        if error.code == "account.unknown":
            account = str(error.figures["account"])
            if (known_code := self._codes.get(account.lstrip("0"), account)) != account:
                return leading_zeros_error(account, known_code)
        return error

    @cached_property
    def _codes(self) -> dict[str, str]:
        return ask_even_if_empty(
            self.connection, lambda it: codes_by_number(each.account for each in customers(it))
        )


def _batch(plan: Plan, heading: list[Command]) -> Iterator[tuple[int, Command]]:
    """`heading` is the receipt, if there is one, and its confirmations."""
    before, after = plan.cancellations, list[Command]()
    if heading and heading[0]["kind"] == "tape":  # A close may need a trade on the tape throughout.
        before, after = after, before
    first, last = (zip(repeat(_WHOLE_FILE), it) for it in (heading + before, after))
    for row, command in chain(first, plan.lines, last):
        if heading:
            command.setdefault("at", heading[0]["at"])
        yield row, command


def _file_level_error(error: InputError) -> InputError:
    refusal = _ConcurrentImportError if isinstance(error, ConflictError) else InputError
    return refusal(error.code, field=error.field, **error.figures)

"""Importing one file: all of it, or nothing."""

from collections.abc import Callable, Collection, Iterable
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from pathlib import Path

from commands.connection import Connection
from commands.imports.customers.accounts import AccountPlanner, codes_by_number, leading_zeros_error
from commands.imports.exchange.board import BoardPlanner
from commands.imports.ids import give_unused_ids, receipt_for
from commands.imports.input_files import open_file
from commands.imports.kinds import ImportKind
from commands.imports.layouts import LayoutDraft
from commands.imports.market.closes import PricePlanner
from commands.imports.market.products import counting_contracts
from commands.imports.movements.planner import MovementPlanner
from commands.imports.movements.row_commands import ROW_COMMANDS
from commands.imports.movements.spool import Spool
from commands.imports.plan import WHOLE_FILE, ImportRequest, Plan, Planner, ask_even_if_empty
from commands.imports.report import ImportReport
from commands.imports.tables.options import ReadOptions
from commands.imports.tables.problems import FileError
from commands.imports.tables.table import Table
from commands.query_arguments import require_choice
from commands.writing.lines_and_results import Applied, Held, Line, Preview
from ledger.errors import BatchError, ConflictError, InputError
from projections.as_of.customers import customers
from projections.as_of.view import AsOfView

# The planners of the files whose rows may correct what is recorded.
_CORRECTABLE: dict[ImportKind, Callable[[Table], Planner]] = {
    "prices": PricePlanner,
    "board": BoardPlanner,
    "accounts": AccountPlanner,
}
# The usual advice of these errors names a field of a command, which a file does not have.
_REWORDED_FOR_FILES = {
    "terms.fees_unknown": "imported.fees_unknown",
    "account.not_enough_free": "imported.not_enough_free",
    "account.frozen": "imported.frozen",
}


def import_file(
    connection: Connection,
    request: ImportRequest,
    path: Path,
    options: ReadOptions,
    skip: str | Iterable[str],
    save_as: str | None,
) -> ImportReport:
    """See `Ledger.import_file`."""
    _require_consistent(request)
    # A name that is not valid in the system's encoding arrives with lone surrogates.
    request = request._replace(name=request.name.encode(errors="backslashreplace").decode())
    kind = request.kind
    with closing(Spool()) as spool:
        with open_file(connection, kind, path, options, skip) as (table, products):
            if kind == "opening":  # There, a skipped product's row still gives a balance.
                # It loads all of `reconcile`, which no other kind of file needs.
                from commands.imports.customers.opening import OpeningPlanner

                planner: Planner = OpeningPlanner(table, products)
            else:
                table.exclusions.append(products.leaves_out)
                if kind in _CORRECTABLE:
                    planner = _CORRECTABLE[kind](table)
                else:
                    planner = MovementPlanner(table, request, spool, products)
            table.feed(counting_contracts(connection, table, planner.add), request.progress)
            table.notes += products.notes()
            planner.finish()
            if kind == "prices":
                products.require_a_known_product()
        left_out = [*products.left_out, *(f"row {it.row}" for it in table.left_out)]
        job = ImportJob(connection, request, table, planner, left_out)
        if save_as is None:
            return job.run()
        draft = LayoutDraft(connection, save_as, kind, table, skip=sorted(products.skip))
        report = job.run()
        notes = draft.save(request.actor, dry_run=request.dry_run)
        return replace(report, notes=(*report.notes, *notes))


def _require_consistent(request: ImportRequest) -> None:
    kind, correct, reason = request.kind, request.correct, request.replace
    require_choice("kind", kind, ImportKind)
    if correct is not None and (kind not in _CORRECTABLE or not correct.strip()):
        raise InputError("imported.correct_is_for_prices", field="correct")
    is_unclear = reason is not None and (request.keep or not reason.strip())
    if is_unclear or (kind not in ROW_COMMANDS and (reason or request.keep)):
        raise InputError("sources.one_answer", field="replace")


@dataclass(frozen=True)
class ImportJob:
    """Plans the commands of a file that has been read, writes them and reports."""

    connection: Connection
    request: ImportRequest
    table: Table
    planner: Planner
    left_out: Collection[str]

    def run(self) -> ImportReport:
        with suppress(ConflictError):  # Another writer recorded this file after it was planned.
            return self._try()
        return self._try()

    def _try(self) -> ImportReport:
        plan = ask_even_if_empty(self.connection, self._plan)
        # Boards arrive every minute, so one that changes nothing is not recorded.
        needs_receipt = plan.changes or not (plan.earlier or self.request.kind == "board")
        heading = [plan.receipt, *plan.confirmations] if needs_receipt else []
        result = self._write(plan, [(WHOLE_FILE, it) for it in heading])
        report = ImportReport(
            kind=self.request.kind,
            name=self.request.name,
            file=self.table.summary,
            dry_run=self.request.dry_run,
            changes=dict(plan.changes),
            notes=(*self.table.notes, *plan.notes),
            applied=max(0, result.applied - len(heading)),
            duplicates=result.duplicates + plan.already_recorded,
            sequence=result.sequence,
            id=plan.earlier,
        )
        if isinstance(result, Held):
            return replace(report, needs_approval=True, proposal=result.proposal, held=result.held)
        if isinstance(result, Preview):
            found = replace(report, findings=result.findings, accounts=result.accounts)
            return replace(found, needs_approval=result.needs_approval)
        return replace(report, id=plan.receipt["id"]) if needs_receipt else report

    def _plan(self, view: AsOfView) -> Plan:
        file, request = self.table.summary, self.request
        earlier, receipt = receipt_for(view, request.kind, request.name, file, self.left_out)
        if self.left_out and not earlier:
            earlier, _ = receipt_for(view, request.kind, request.name, file)
        plan = Plan(request, self.table, view, earlier, receipt)
        self.planner.fill(plan)
        give_unused_ids(view, [command for _, command in plan.lines])
        return plan

    def _write(self, plan: Plan, heading: list[Line]) -> Applied:
        # A file that is already refused still goes through the batch, to list its other problems.
        refused = {problem.row for problem in self.table.problems}
        lines = chain(heading, plan.lines, plan.streamed_lines)
        try:
            applied = self.connection.write(
                (line for line in lines if line[0] not in refused),
                actor=self.request.actor,
                restate=self.request.restate,
                dry_run=self.request.dry_run or bool(refused),
                read_ahead=plan.is_long,
                progress=plan.progress,
            )
        except BatchError as batch:
            row, error = batch.problems[0]
            if row == WHOLE_FILE:
                refusal = ConflictError if isinstance(error, ConflictError) else InputError
                raise refusal(error.code, field=error.field, **error.figures) from None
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
        if code := _REWORDED_FOR_FILES.get(error.code):
            return InputError(code, field=error.field, **error.figures)
        if error.code == "account.unknown":
            return leading_zeros_error(str(error.figures["account"]), self._codes) or error
        return error

    @cached_property
    def _codes(self) -> dict[str, str]:
        return ask_even_if_empty(
            self.connection, lambda it: codes_by_number(each.account for each in customers(it))
        )

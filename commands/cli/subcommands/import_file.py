"""The `import` subcommand."""

import sys
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

from commands.cli.batch_output import NewFindings, announcing_refusal, print_preview
from commands.cli.file_options import (
    print_remarks,
    print_template,
    read_options,
    require_file,
    save_as_option,
    skip_option,
)
from commands.cli.options import dry_run_option, recording, restate_option
from commands.cli.output import cell, heading, print_fields, print_json, print_table, report, tell
from commands.imports.kinds import SCHEMAS, ImportKind
from commands.imports.report import ImportReport
from commands.imports.tables.schema import Column, Schema
from commands.internal_queries.base import InternalLedger
from commands.presenting.columns import term
from ledger.errors import InputError

_ROWS_WORTH_A_BAR = 20_000


@click.command("import")
@click.argument("kind", type=click.Choice(list(SCHEMAS), case_sensitive=False))
@click.argument("file", type=Path, required=False)
@dry_run_option
@click.option(
    "--correct", metavar="REASON", help="Replace recorded prices or customers' details that differ."
)
@skip_option
@click.option(
    "--again",
    is_flag=True,
    help="Book rows that were cancelled, or that a file imported before adds.",
)
@click.option(
    "--replace", metavar="REASON", help="Cancel the rows that a re-issued file drops or changes."
)
@click.option("--keep", is_flag=True, help="Keep the rows that a re-issued file drops or changes.")
@save_as_option
@restate_option
@recording
@read_options
def import_file(
    books: InternalLedger,
    kind: ImportKind,
    file: Path | None,
    template: str | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Record a table, or the exchange's JSON: all of it or nothing.

    A table is CSV, Excel or HTML, with Persian or English headers in any order. Rows that the
    ledger already has are skipped, so files may overlap. Importing prices closes their days.

    \b
    Examples:
      ime-ledger import prices history.json
      ime-ledger import opening positions.xlsx --dry-run
      ime-ledger import board board.json --skip SIL
      ime-ledger import trades today.xlsx --dry-run
      ime-ledger import cash bank.csv --unit toman --default time=09:00 --save-as bank
      ime-ledger import trades --template fa > trades.csv
      ime-ledger import trades --template mapping > ours.toml
      ime-ledger import trades today.csv --mapping ours.toml
    """
    if template:
        print_template(SCHEMAS[kind], template)
        return
    findings = NewFindings(books, dry_run=settings["dry_run"], as_json=as_json)
    with announcing_refusal(InputError), _Bars() as bars:
        result = books.import_file(kind, require_file(file), progress=bars.show, **settings)
    if as_json:
        print_json(result)
    else:
        _print_report(result)
    findings.warn(result.applied, result.sequence)


def _print_report(result: ImportReport) -> None:
    file = result.file
    if file.header_row:
        report("report.heading", name=result.name, format=file.format, row=file.header_row)
    else:
        click.echo(f"{cell(result.name)}: {cell(file.format)}")
    if result.dry_run:
        _print_columns(file.columns, SCHEMAS[result.kind])
    else:
        for column in file.columns:
            if column.unit and column.unit != "rial":
                unit = cell(term(column.unit))
                report("report.converted", unit=unit, header=column.header)
    print_remarks(file, result.notes)
    counts = {
        tell("report.rows_read"): file.rows,
        tell("report.already_recorded"): result.duplicates,
    }
    changes = {cell(label).capitalize(): figure for label, figure in result.changes.items()}
    click.echo()
    print_fields(counts | changes)
    _print_outcome(result)


def _print_columns(columns: Sequence[Column], schema: Schema) -> None:
    amounts = {field.name for field in schema.fields if field.type == "money"}
    rows = []
    for column in columns:
        unit = column.unit or ("rial" if column.field in amounts else "")
        rows.append((column.number, column.field or tell("report.not_read"), unit, column.header))
    print_table([heading(key) for key in ("column", "read_as", "unit", "header")], rows)


def _print_outcome(result: ImportReport) -> None:
    if result.preview:
        print_preview(result.preview)
        report("report.dry_run")
    elif result.proposal:
        report("approval.held", held=result.held, proposal=result.proposal)
    elif result.applied:
        report("report.imported", sequence=result.sequence)
        report("exchange.to_cancel", id=result.id)
    else:
        report("report.nothing_new", sequence=result.sequence)


class _Bars(ExitStack):
    """A bar for each stage of a long import, on a terminal's standard error."""

    _stage = ""

    def show(self, stage: str, done: int, total: int) -> None:
        if total < _ROWS_WORTH_A_BAR or not sys.stderr.isatty():
            return
        if stage != self._stage:
            self.close()
            self._stage = stage
            bar = click.progressbar(length=total, label=f"{stage:<9}", file=sys.stderr)
            self._bar = self.enter_context(bar)
        self._bar.update(done - self._bar.pos)

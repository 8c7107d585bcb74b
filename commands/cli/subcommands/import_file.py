"""The `import` subcommand."""

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

from commands.cli.batch_output import NewFindings, print_preview
from commands.cli.file_options import (
    print_columns,
    print_remarks,
    print_template,
    require_file,
    save_as_option,
    skip_option,
    with_read_options,
)
from commands.cli.options import (
    actor_option,
    dry_run_option,
    json_option,
    restate_option,
    with_ledger,
)
from commands.cli.output import cell, print_fields, tell
from commands.imports.kinds import SCHEMAS, ImportKind
from commands.imports.report import ImportReport
from commands.imports.tables.options import ReadOptions
from commands.internal_queries.base import InternalLedger
from commands.presenting.columns import term
from commands.presenting.json_output import to_json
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
@actor_option
@json_option
@with_ledger
@with_read_options
def import_file(
    books: InternalLedger,
    kind: ImportKind,
    file: Path | None,
    options: ReadOptions,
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
    try:
        with _Bars() as bars:
            report = books.import_file(
                kind, require_file(file), options=options, progress=bars.show, **settings
            )
    except InputError:
        click.echo(tell("batch.refused"), err=True)
        raise
    if as_json:
        click.echo(to_json(report))
    else:
        _print_report(report)
    findings.warn(report.applied, report.sequence)


def _print_report(report: ImportReport) -> None:
    file = report.file
    if file.header_row:
        click.echo(
            tell("report.heading", name=report.name, format=file.format, row=file.header_row)
        )
    else:
        click.echo(f"{cell(report.name)}: {cell(file.format)}")
    if report.dry_run:
        print_columns(file, SCHEMAS[report.kind])
    else:
        for column in file.columns:
            if column.unit and column.unit != "rial":
                unit = cell(term(column.unit))
                click.echo(tell("report.converted", unit=unit, header=column.header))
    print_remarks(file, report.notes)
    counts = {
        tell("report.rows_read"): file.rows,
        tell("report.already_recorded"): report.duplicates,
    }
    changes = {cell(label).capitalize(): figure for label, figure in report.changes.items()}
    click.echo()
    print_fields(counts | changes)
    _print_outcome(report)


def _print_outcome(report: ImportReport) -> None:
    if report.preview:
        print_preview(report.preview)
        click.echo(tell("report.dry_run"))
    elif report.proposal:
        click.echo(tell("approval.held", held=report.held, proposal=report.proposal))
    elif report.applied:
        click.echo(tell("report.imported", sequence=report.sequence))
        click.echo(tell("exchange.to_cancel", id=report.id))
    else:
        click.echo(tell("report.nothing_new", sequence=report.sequence))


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

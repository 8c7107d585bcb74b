"""The `reconcile` subcommand."""

from pathlib import Path
from typing import Any

import click

from commands.cli.file_options import (
    print_remarks,
    print_template,
    read_options,
    require_file,
    save_as_option,
    skip_option,
)
from commands.cli.options import actor_option, query, sheet_option
from commands.cli.output import cell, language, print_json, print_rows, report, tell
from commands.facade import Ledger
from commands.imports.kinds import CLEARING
from commands.imports.reconciling import Reconciliation
from commands.presenting.columns import ListColumn, Term, term
from commands.presenting.list_files import write_table
from commands.query_arguments import When

_NOT_OPEN = Term("not open in the ledger", "console.not_open")
_BREAK_COLUMNS = [
    ListColumn("account", "account"),
    ListColumn("what", lambda it: _NOT_OPEN if it.item == "account" else term(it.item)),
    ListColumn("symbol", "symbol"),
    ListColumn("console.in_ledger", "ledger"),
    ListColumn("console.in_report", "clearing_house"),
    ListColumn("console.difference", "difference"),
]


@click.command()
@click.argument("file", type=Path, required=False)
@click.option("--partial", is_flag=True, help="Compare only the accounts that the file names.")
@click.option("--record", is_flag=True, help="If there is no break, say so in the log.")
@skip_option
@save_as_option
@actor_option
@sheet_option
@query
@read_options
def reconcile(
    books: Ledger,
    file: Path | None,
    output: Path | None,
    template: str | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Compare the clearing house's positions and balances with the ledger's.

    Lists each break, and exits 1 if there is one. Without --at, the time is the file's own date
    if it has one. The file is read as `import` reads it.

    \b
    Examples:
      ime-ledger reconcile clearing.xlsx --at 1402/01/20
      ime-ledger reconcile clearing.csv --known-at "1402/01/21 08:00" --json
      ime-ledger reconcile --template > clearing.csv
    """
    if template:
        print_template(CLEARING, template)
        return
    result = books.reconcile(require_file(file), **settings)
    if output:
        compared = When(at=result.at, known_seq=result.known_seq)
        write_table(books, "breaks", _BREAK_COLUMNS, result.breaks, compared, output, language())
    if as_json:
        print_json(result)
    else:
        _print_result(result)
    if result.breaks:
        click.get_current_context().exit(1)


def _print_result(result: Reconciliation) -> None:
    items = f" {tell('done.and')} ".join(cell(term(item)) for item in result.compared)
    figures = {"at": result.at, "sequence": result.known_seq, "accounts": result.accounts}
    report("report.compared", items=items, **figures)
    if result.file.unread:
        report("report.not_compared", headers=result.file.unread)
    print_remarks(result.file, result.notes)
    print_rows(_BREAK_COLUMNS, result.breaks, "report.no_breaks")
    if result.breaks:
        report("report.breaks", count=len(result.breaks))

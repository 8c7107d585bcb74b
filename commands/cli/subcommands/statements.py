"""The subcommands for statements, and for what corrections have changed in them."""

import sys
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import Any

import click

from commands.cli.audit_output import output_option
from commands.cli.lists import subcommand_for
from commands.cli.options import language_option, query, since_option, with_until
from commands.cli.output import (
    heading,
    language,
    print_fields,
    print_rows,
    print_table,
    tell,
    with_progress,
)
from commands.facade import Ledger
from commands.internal_queries.base import InternalLedger
from commands.presenting.json_output import to_json
from commands.presenting.list_definition import ListDefinition
from commands.presenting.lists.accounts import CORRECTION_COLUMNS, RESTATEMENTS
from commands.presenting.statement_files import statements_as_of, write_statements
from commands.queries.arguments import When
from ledger.atomic_files import PRIVATE, write_new
from ledger.text import printable
from projections.accounts.statements.layout import Arithmetic, Cell, Section, sections
from projections.accounts.statements.rendering import FileFormat, render
from projections.accounts.statements.restatements import Restatement

_FILE_FORMATS: dict[str, FileFormat] = {"csv": "csv", "xlsx": "xlsx", "html": "html"}

_customer_copy_option = click.option(
    "--customer-copy", is_flag=True, help="Leave out staff names, command ids and internal reasons."
)


@click.command(params=[language_option(default="en")])
@click.argument("account", metavar="ID")
@click.option(
    "--format",
    "form",
    type=click.Choice(["table", *_FILE_FORMATS]),
    help="[default: as the name of --output ends, else table]",
)
@output_option("A new file.")
@_customer_copy_option
@since_option
@query
@with_until
def statement(
    books: Ledger,
    account: str,
    since: str | None,
    form: str | None,
    output: Path | None,
    customer_copy: bool,
    when: When,
    as_json: bool,
) -> None:
    """An account's movements over a period, each with its cause and arithmetic.

    \b
    Examples:
      ime-ledger statement A1 --from 1402/01/01 --to 1402/01/31
      ime-ledger statement A1 --to 1402/01/31 --known-seq 1200 --lang fa --output A1.xlsx
    """
    file_format = _FILE_FORMATS.get(form or (output.suffix[1:].lower() if output else ""))
    if as_json and (form or output):
        raise click.UsageError(tell("statement.json_with_file"))
    if output and not file_format:
        raise click.UsageError(tell("statement.unknown_format"))
    if file_format == "xlsx" and not output and sys.stdout.isatty():
        raise click.UsageError(tell("statement.workbook_on_terminal"))
    result = books.statement(account, since=since, customer_copy=customer_copy, **when)
    if as_json:
        click.echo(to_json(result))
    elif file_format is None:
        for section in sections(result, language()):
            _print_section(section)
    elif output is None:
        click.echo(render(result, file_format, language()).content, nl=False)
    else:
        write_new(output, render(result, file_format, language()).content, PRIVATE)
        click.echo(tell("statement.written", file=output))


@click.command()
@click.option(
    "--output", "-o", "folder", type=Path, metavar="FOLDER", required=True, help="Made if missing."
)
@click.option(
    "--format", "form", type=click.Choice([*_FILE_FORMATS]), default="xlsx", show_default=True
)
@_customer_copy_option
@since_option
@query
@with_until
def statements(
    books: Ledger,
    folder: Path,
    form: FileFormat,
    customer_copy: bool,
    since: str | None,
    when: When,
    as_json: bool,
) -> None:
    """Write a period's statement for every account: all of them, or none.

    \b
    Example:
      ime-ledger statements --from 1402/01/01 --to 1402/01/31 --lang fa --customer-copy -o out
    """
    view, bar = statements_as_of(books, when), partial(with_progress, are_slow=True)
    files = write_statements(
        books,
        folder,
        since=since,
        form=form,
        language=language(),
        customer_copy=customer_copy,
        progress=bar,
        **view.when,
    )
    if as_json:
        written = {account: str(path) for account, path in files.items()}
        click.echo(to_json({"at": view.at, "known_seq": view.known_seq, "files": written}))
    else:
        figures = {"count": len(files), "folder": folder, "known_seq": view.known_seq}
        click.echo(tell("statement.all_written", **figures))


def _print_section(section: Section) -> None:
    click.secho(section.title, bold=True, underline=True)
    if section.headings:
        print_table(section.headings, [line for row in section.rows for line in _lines_of(row)])
    else:
        print_fields({str(label): value for label, value in section.rows})
    click.echo()


def _lines_of(row: list[Cell]) -> Iterator[tuple[object, ...]]:
    """A row takes one line for each line of its arithmetic."""
    columns = [
        cell.as_text() if isinstance(cell, Arithmetic) else ["" if cell is None else cell]
        for cell in row
    ]
    return zip_longest(*columns, fillvalue="")


def _require_earlier_time(books: InternalLedger, arguments: dict[str, Any]) -> None:
    is_given = any(arguments[name] is not None for name in ("at", "before_at", "before_seq"))
    if not (is_given or books.is_locked()):
        raise click.UsageError(tell("statement.nothing_to_compare"))


def _print_restatements(definition: ListDefinition, found: Sequence[Restatement]) -> None:
    if not found:
        click.echo(tell(definition.if_empty))
    for each in found:
        click.secho(printable(each.account), bold=True, underline=True)
        balances = [
            (heading("opening"), each.opening_before, each.opening_after),
            (heading("closing"), each.closing_before, each.closing_after),
            (heading("equity"), each.equity_before, each.equity_after),
            (
                heading("word.required_margin"),
                each.required_margin_before,
                each.required_margin_after,
            ),
        ]
        print_table([heading("balance"), heading("was"), heading("is")], balances)
        print_rows(CORRECTION_COLUMNS, each.corrections, definition.if_empty)
        click.echo()


restatements = subcommand_for(RESTATEMENTS, _print_restatements, _require_earlier_time)

"""The subcommands for statements."""

import sys
from collections.abc import Iterator
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import Any

import click

from commands.cli.options import (
    combined,
    language_option,
    output_option,
    query,
    time_option,
    with_until,
)
from commands.cli.output import (
    language,
    print_fields,
    print_json,
    print_table,
    print_title,
    report,
    tell,
    with_progress,
)
from commands.facade import Ledger
from commands.presenting.statement_files import statements_as_of, write_statements
from commands.query_arguments import take_time_axes
from ledger.atomic_files import PRIVATE, write_new
from projections.accounts.statements.layout import Arithmetic, Cell, Section, sections
from projections.accounts.statements.rendering import FileFormat, render

_FILE_FORMATS: dict[str, FileFormat] = {"csv": "csv", "xlsx": "xlsx", "html": "html"}

_statement_options = combined(
    click.option(
        "--customer-copy",
        is_flag=True,
        help="Leave out staff names, command ids and internal reasons.",
    ),
    time_option("--from", "since", meaning="The start of the period."),
    query,
    with_until,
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
@_statement_options
def statement(
    books: Ledger, form: str | None, output: Path | None, as_json: bool, **asked: Any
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
    result = books.statement(**asked)
    if as_json:
        print_json(result)
    elif file_format is None:
        for section in sections(result, language()):
            _print_section(section)
    elif output is None:
        click.echo(render(result, file_format, language()).content, nl=False)
    else:
        write_new(output, render(result, file_format, language()).content, PRIVATE)
        report("statement.written", file=output)


@click.command()
@click.option(
    "--output", "-o", "folder", type=Path, metavar="FOLDER", required=True, help="Made if missing."
)
@click.option(
    "--format", "form", type=click.Choice([*_FILE_FORMATS]), default="xlsx", show_default=True
)
@_statement_options
def statements(books: Ledger, folder: Path, as_json: bool, **asked: Any) -> None:
    """Write a period's statement for every account: all of them, or none.

    \b
    Example:
      ime-ledger statements --from 1402/01/01 --to 1402/01/31 --lang fa --customer-copy -o out
    """
    view = statements_as_of(books, take_time_axes(asked))
    bar = partial(with_progress, are_slow=True)
    files = write_statements(books, folder, language=language(), progress=bar, **asked, **view.when)
    if as_json:
        written = {account: str(path) for account, path in files.items()}
        print_json({"at": view.at, "known_seq": view.known_seq, "files": written})
    else:
        figures = {"count": len(files), "folder": folder, "known_seq": view.known_seq}
        report("statement.all_written", **figures)


def _print_section(section: Section) -> None:
    print_title(section.title)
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

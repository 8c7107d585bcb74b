"""What the subcommands that read tables share: their options, and how they show what was read."""

from pathlib import Path
from typing import Any, get_args

import click

from commands.cli.options import Decorator, ParsedArgument, combined
from commands.cli.output import cell, report
from commands.imports.kinds import blank_mapping, blank_table
from commands.imports.tables.options import field_and_value
from commands.imports.tables.schema import Schema
from commands.imports.tables.settings import DateOrder, DecimalMark, Direction, Unit
from commands.imports.tables.table import TableSummary
from commands.query_arguments import whole_number
from ledger.text import quoted
from ledger.wording import Message

_LINES_SHOWN = 50

skip_option = click.option(
    "--skip",
    metavar="PRODUCT",
    multiple=True,
    help="Leave out a product's rows, or `options`. May be repeated.",
)
save_as_option = click.option(
    "--save-as", metavar="NAME", help="Keep these options for later files with this header."
)


def _pair_option(flag: str, metavar: str, meaning: str) -> Decorator:
    return click.option(
        flag,
        f"{flag.lstrip('-')}s",
        type=ParsedArgument("pair", field_and_value),
        multiple=True,
        callback=lambda _context, _option, pairs: dict(pairs),
        metavar=metavar,
        help=meaning,
    )


def _choice(literal: Any) -> click.Choice[str]:
    return click.Choice(get_args(literal), case_sensitive=False)


# Apart from --template, these are the keywords of `ReadSettings`.
read_options = combined(
    click.option("--mapping", type=Path, metavar="FILE", help="A TOML file of these settings."),
    _pair_option("--column", "FIELD=HEADER", "A field's column, by header or number."),
    _pair_option("--default", "FIELD=VALUE", "A field's value in rows that give none."),
    click.option("--unit", type=_choice(Unit), help="Of amounts whose header names none."),
    click.option("--date-order", type=_choice(DateOrder), help="Of dates like 05/01/1402."),
    click.option("--decimal-mark", type=_choice(DecimalMark), help="Of numbers like 1.500."),
    click.option("--encoding", metavar="NAME", help="If not Unicode or Windows-1256."),
    click.option("--sheet", metavar="NAME", help="The workbook's sheet, by name or number."),
    click.option(
        "--account-digits", type=whole_number, metavar="N", help="Pad account codes with zeros."
    ),
    click.option("--timezone", metavar="ZONE", help="Of times without an offset, if not Tehran."),
    click.option("--direction", type=_choice(Direction), help="Of every row of a cash file."),
    click.option("--use-fees", is_flag=True, default=None, help="Book a trade file's own fees."),
    click.option("--leave-out", metavar="ROWS", help="Rows not to book: 3,7-9 or no-account."),
    click.option("--new", metavar="ROWS", help="Look-alikes to book, as in 3,7-9 or all."),
    click.option("--same", metavar="ROWS", help="Look-alikes that the ledger already has."),
    click.option(
        "--template",
        type=click.Choice(["en", "fa", "mapping"]),
        is_flag=False,
        flag_value="en",
        help="Print a blank CSV file, in English unless fa, or a mapping file to fill in.",
    ),
)


def print_template(schema: Schema, template: str) -> None:
    """Print bytes, so that the file is UTF-8 under any code page. Excel needs a byte order mark."""
    if template == "mapping":
        content = blank_mapping(schema).encode()
    elif template == "fa":
        content = blank_table(schema, in_persian=True).encode("utf-8-sig")
    else:
        content = blank_table(schema, in_persian=False).encode()
    click.echo(content, nl=False)


def require_file(file: Path | None) -> Path:
    if file is None:
        raise click.UsageError("Name the FILE to read, or pass --template for a blank one.")
    return file


def print_remarks(file: TableSummary, notes: tuple[str, ...]) -> None:
    if file.unread:
        headers = ", ".join(map(quoted, file.unread))
        click.echo(cell(Message("report.unread", headers=headers)))
    skipped = [
        Message("report.skipped", row=it.row, reason=it.reason, text=it.text) for it in file.skipped
    ]
    for lines in (skipped, notes):
        for line in lines[:_LINES_SHOWN]:
            click.echo(cell(line))
        if len(lines) > _LINES_SHOWN:
            report("report.more", count=len(lines) - _LINES_SHOWN)

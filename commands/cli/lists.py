"""A subcommand for any declared list."""

from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, get_args

import click

from commands.cli.options import (
    WHOLE_NUMBER,
    Decorator,
    combined,
    query,
    sheet_option,
    time_option,
    with_until,
)
from commands.cli.output import (
    heading,
    language,
    print_fields,
    print_json,
    print_rows,
    report,
    tell,
)
from commands.internal_queries.base import InternalLedger
from commands.presenting.list_definition import ListDefinition, Parameter


def print_list(definition: ListDefinition, rows: Sequence[Any]) -> None:
    print_rows(definition.columns, rows, definition.if_empty)
    if rows and definition.totals:
        click.echo()
        print_fields({heading(key): total for key, total in definition.totals(rows).items()})


def subcommand_for(
    definition: ListDefinition,
    show: Callable[[ListDefinition, Any], None] = print_list,
    check: Callable[[InternalLedger, dict[str, Any]], None] | None = None,
) -> click.Command:
    """Make a list's subcommand. `show` prints the rows, and `check` validates the arguments."""

    def run(books: InternalLedger, as_json: bool, output: Path | None, **arguments: Any) -> None:
        if check:
            check(books, arguments)
        if output and as_json:
            raise click.UsageError(tell("sheet.json_with_file"))
        if output:
            from commands.presenting.list_files import write_list

            write_list(books, definition.name, output, language=language(), **arguments)
            report("sheet.written", file=output)
            return
        rows = getattr(books, definition.name)(**arguments)
        if as_json:
            print_json(rows)
        else:
            show(definition, rows)

    inputs = [_input_for(it) for it in definition.parameters if it.place != "token"]
    decorate = combined(*inputs, sheet_option, query)
    subcommand = decorate(with_until(run) if definition.is_period else run)
    return click.command(definition.slug, help=_help_for(definition))(subcommand)


def _input_for(parameter: Parameter) -> Decorator:
    name, kind, metavar = parameter.name, parameter.kind, parameter.metavar
    if parameter.place == "subject":
        return click.argument(name, metavar=metavar)
    if parameter.place == "argument":
        return click.argument(name, metavar=f"[{metavar}]", required=False)
    flag = "--" + (parameter.spelling or name).replace("_", "-")
    if kind is datetime:
        return time_option(flag, name, meaning=parameter.help)
    if kind is bool:
        return click.option(flag, name, is_flag=True, help=parameter.help)
    if kind is tuple:
        return click.option(flag, name, multiple=True, metavar=metavar, help=parameter.help)
    reader = {str: click.STRING, int: WHOLE_NUMBER}.get(kind) or click.Choice(get_args(kind))
    return click.option(
        flag, name, type=reader, default=parameter.default, metavar=metavar, help=parameter.help
    )


def _help_for(definition: ListDefinition) -> str:
    lines = [
        f"  ime-ledger {definition.slug} {each}".rstrip() for each in definition.examples or [""]
    ]
    examples = "\n".join(["\b", "Examples:" if len(lines) > 1 else "Example:", *lines])
    return "\n\n".join(filter(None, [definition.summary, definition.remark, examples]))

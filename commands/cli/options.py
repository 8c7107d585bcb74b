"""Options and argument types that many subcommands share."""

import os
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from io import BufferedRandom, BufferedReader
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

import click
from click.core import ParameterSource

from commands.cli.output import LANGUAGE_VARIABLE, language, tell
from commands.facade import Ledger
from commands.internal_queries.base import InternalLedger
from commands.query_arguments import whole_number
from ledger.errors import InputError
from ledger.times import parse_time

Subcommand = Callable[..., None]
Decorator = Callable[[Subcommand], Subcommand]


class ParsedArgument(click.ParamType):  # type: ignore[type-arg]  # generic only in later releases
    """An argument parsed by a function, whose error is shown in the user's language."""

    def __init__(self, name: str, read: Callable[[str], object]) -> None:
        self.name, self._read = name, read

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._read(value)
        except InputError as error:
            self.fail(error.words(language()), param, ctx)


WHOLE_NUMBER = ParsedArgument("whole_number", whole_number)


def language_option(**settings: Any) -> click.Option:
    """The --lang option. It may come before or after the subcommand, and the later one wins."""

    def remember(context: click.Context, _option: object, chosen: str | None) -> None:
        if chosen and context.get_parameter_source("lang") is not ParameterSource.DEFAULT:
            context.meta[LANGUAGE_VARIABLE] = chosen

    return click.Option(
        ["--lang"],
        type=click.Choice(["en", "fa"]),
        callback=remember,
        is_eager=True,  # so that errors in other options use this language
        expose_value=False,
        help=f"The language of errors and tables.  [default: ${LANGUAGE_VARIABLE}, then en]",
        **settings,
    )


def moment(text: str) -> str:
    """Accept a time in any form that a file may use. The importer is loaded only if needed."""
    try:
        parse_time(text)
    except InputError:
        from commands.imports.tables.cells.dates import respelled

        return respelled(text)
    return text


def time_option(*names: str, meaning: str) -> Decorator:
    def read(_context: click.Context, _option: object, text: str | None) -> str | None:
        return text and moment(text)

    return click.option(*names, metavar="TIME", callback=read, help=meaning)


def output_option(meaning: str) -> Decorator:
    def read(name: str) -> Path | None:
        if name.endswith(("/", os.sep)) and not Path(name).is_dir():
            raise ValueError(tell("archive.no_output_folder", path=name))
        return None if name == "-" else Path(name)

    meaning += "  [default: standard output]"
    return click.option("--output", "-o", type=read, metavar="PATH", help=meaning)


sheet_option = click.option(
    "--output", "-o", type=Path, metavar="FILE", help="Write a new .xlsx or .csv file."
)
database_option = click.option(
    "--db",
    metavar="PATH|URL",
    help="A SQLite file or a PostgreSQL address.  [default: $IME_LEDGER_DB, then ledger.db]",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, not a table.")
actor_option = click.option(
    "--actor",
    envvar="IME_LEDGER_ACTOR",
    metavar="NAME",
    help="Who the log says did this.  [default: $IME_LEDGER_ACTOR, then your login]",
)
dry_run_option = click.option("--dry-run", is_flag=True, help="Check everything; write nothing.")
restate_option = click.option(
    "--restate", metavar="REASON", help="Why this may change a locked period."
)


def database_location(db: str | None, default: str = "ledger.db") -> str:
    """--db after the subcommand, then --db before it, then the environment."""
    before = click.get_current_context().find_root().params.get("db")
    return db or before or os.environ.get("IME_LEDGER_DB") or default


def with_ledger(subcommand: Subcommand) -> Subcommand:
    """Add --db, and pass the subcommand the open ledger as its first argument."""

    @database_option
    @wraps(subcommand)
    def run(db: str | None, **arguments: Any) -> None:
        with InternalLedger(database_location(db)) as books:
            subcommand(books, **arguments)

    return run


def with_until(subcommand: Subcommand) -> Subcommand:
    """Add --to as another name for --at. Put this decorator below `query`."""

    @time_option("--to", "until", meaning="The end of the period; the same as --at.")
    @wraps(subcommand)
    def run(books: Ledger, until: str | None, at: str | None, **arguments: Any) -> None:
        if until and at:
            raise click.UsageError(tell("cli.to_and_at"))
        subcommand(books, at=until or at, **arguments)

    return run


def combined(*decorators: Decorator) -> Decorator:
    """One decorator that does what these do when they are written in this order."""

    def decorate(subcommand: Subcommand) -> Subcommand:
        for decorator in reversed(decorators):
            subcommand = decorator(subcommand)
        return subcommand

    return decorate


time_axes = combined(
    time_option("--at", meaning="The time asked about.  [default: now]"),
    time_option("--known-at", meaning="Leave out what was recorded after this."),
    click.option("--known-seq", type=WHOLE_NUMBER, metavar="N", help="Or after this position."),
)
query = combined(with_ledger, time_axes, json_option)
recording = combined(actor_option, json_option, with_ledger)


@contextmanager
def opened(file: str) -> Iterator[tuple[BufferedReader | BufferedRandom, int]]:
    """Open a FILE argument, where - is standard input. Yields the stream and its size."""
    if file != "-":
        with Path(file).open("rb") as stream:
            yield stream, Path(file).stat().st_size
        return
    if sys.stdin is None:
        raise InputError("cli.no_standard_input")
    # Read it all first, so that a slow pipe does not keep other writers waiting for the lock.
    with TemporaryFile() as spool:
        shutil.copyfileobj(sys.stdin.buffer, spool)
        size = spool.tell()
        spool.seek(0)
        yield spool, size

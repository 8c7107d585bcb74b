"""The verb that applies a file of commands."""

import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedRandom, BufferedReader
from pathlib import Path
from tempfile import TemporaryFile

import click

from commands.cli.flagged import NewFindings
from commands.cli.options import actor_option, dry_run_option, json_option, with_ledger
from commands.cli.output import tell, with_progress
from commands.cli.previews import print_preview
from commands.internal_queries.terminal import TerminalLedger
from commands.presenting.json_form import to_json
from commands.writing.lines import Applied, Held, Preview, json_lines
from ledger.errors import BatchError, InputError

_BYTES_IN_A_LONG_FILE = 2_000_000


@click.command()
@click.argument("file")
@dry_run_option
@actor_option
@json_option
@with_ledger
def apply(
    books: TerminalLedger, file: str, dry_run: bool, actor: str | None, as_json: bool
) -> None:
    """Record a file of commands, one JSON object a line: all of it or nothing.

    A command whose id is already recorded is skipped, so a file can safely be applied again.
    A FILE of - is standard input. --dry-run shows the findings that the file would raise, and the
    accounts whose cash or status would change.

    \b
    Examples:
      ime-ledger apply today.jsonl --dry-run
      ime-ledger apply - --json < today.jsonl

    \b
    A line of such a file:
      {"type": "deposit", "id": "d1", "at": "1402/01/20 09:00", "account": "A1", "amount": 5000}
    """
    with opened(file) as (stream, size):
        lines, is_long = json_lines(stream), size > _BYTES_IN_A_LONG_FILE
        if is_long:
            lines = with_progress(lines, label="Applying")
        findings = NewFindings(books, dry_run=dry_run, as_json=as_json)
        try:
            applied = books.apply_lines(lines, actor=actor, dry_run=dry_run, read_ahead=is_long)
        except BatchError:
            click.echo(tell("batch.refused"), err=True)
            raise
    if not (applied.applied or applied.duplicates or isinstance(applied, Held)):
        click.echo(tell("cli.no_commands"), err=True)
    report(applied, dry_run=dry_run, as_json=as_json)
    findings.warn(applied.applied, applied.sequence)


def report(applied: Applied, *, dry_run: bool, as_json: bool) -> None:
    if as_json:
        click.echo(to_json(applied))
    elif isinstance(applied, Held):
        click.echo(tell("approval.held", held=applied.held, proposal=applied.proposal))
    else:
        click.echo(tell("cli.would_apply" if dry_run else "cli.applied", **vars(applied)))
        if isinstance(applied, Preview):
            print_preview(applied)


@contextmanager
def opened(file: str) -> Iterator[tuple[BufferedReader | BufferedRandom, int]]:
    if file != "-":
        with Path(file).open("rb") as stream:
            yield stream, Path(file).stat().st_size
        return
    if sys.stdin is None:
        raise InputError("cli.no_standard_input")
    # Read it all first: a slow pipe must not keep other writers waiting for the lock.
    with TemporaryFile() as spool:
        shutil.copyfileobj(sys.stdin.buffer, spool)
        size = spool.tell()
        spool.seek(0)
        yield spool, size

"""The subcommand that applies a file of commands."""

from typing import Any

import click

from commands.cli.batch_output import NewFindings, announcing_refusal, print_applied
from commands.cli.options import dry_run_option, opened, recording, restate_option
from commands.cli.output import warn, with_progress
from commands.internal_queries.base import InternalLedger
from commands.writing.lines_and_results import Held, json_lines
from ledger.errors import BatchError

_BYTES_IN_A_LONG_FILE = 2_000_000


@click.command()
@click.argument("file")
@dry_run_option
@restate_option
@recording
def apply(books: InternalLedger, file: str, dry_run: bool, as_json: bool, **settings: Any) -> None:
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
    with opened(file) as (stream, size), announcing_refusal(BatchError):
        lines, is_long = json_lines(stream), size > _BYTES_IN_A_LONG_FILE
        if is_long:
            lines = with_progress(lines, label="Applying")
        findings = NewFindings(books, dry_run=dry_run, as_json=as_json)
        applied = books.apply_lines(lines, dry_run=dry_run, read_ahead=is_long, **settings)
    if not (applied.applied or applied.duplicates or isinstance(applied, Held)):
        warn("cli.no_commands")
    print_applied(applied, dry_run=dry_run, as_json=as_json)
    findings.warn(applied.applied, applied.sequence)

"""What is printed after a batch: its result, a dry run's preview, and its new findings."""

import click

from commands.cli.output import cell, print_rows, tell
from commands.internal_queries.base import InternalLedger
from commands.presenting.json_output import to_json
from commands.presenting.previews import ACCOUNT_CHANGE_COLUMNS, FINDING_COLUMNS
from commands.writing.lines_and_results import Applied, Held, Preview

_MOST_SHOWN = 10


class NewFindings:
    """Warns of the findings that a batch raises. Create it before the batch is applied.

    It is silent for a dry run, which shows its own findings, and for JSON output.
    """

    def __init__(self, books: InternalLedger, *, dry_run: bool, as_json: bool) -> None:
        self._books = books
        self._after = None if dry_run or as_json else books.last_position()

    def warn(self, applied: int, last: int) -> None:
        if self._after is None or not applied:
            return
        found = self._books.findings_between(self._after, last, _MOST_SHOWN + 1)
        for each in found[:_MOST_SHOWN]:
            subject = " ".join(map(cell, filter(None, [each.at, each.account])))
            click.echo(tell("cli.flagged", subject=subject, finding=cell(each)), err=True)
        if len(found) > _MOST_SHOWN:
            click.echo(tell("cli.flagged_more"), err=True)


def print_applied(applied: Applied, *, dry_run: bool, as_json: bool) -> None:
    if as_json:
        click.echo(to_json(applied))
    elif isinstance(applied, Held):
        click.echo(tell("approval.held", held=applied.held, proposal=applied.proposal))
    else:
        click.echo(tell("cli.would_apply" if dry_run else "cli.applied", **vars(applied)))
        if isinstance(applied, Preview):
            print_preview(applied)


def print_preview(preview: Preview) -> None:
    if preview.needs_approval:
        click.echo(tell("approval.would_be_held"))
    for note in preview.notes:
        click.echo(cell(note))
    _print_title("preview.findings", count=len(preview.findings))
    print_rows(FINDING_COLUMNS, preview.findings, "preview.no_findings")
    _print_title("preview.accounts", count=len(preview.accounts))
    print_rows(ACCOUNT_CHANGE_COLUMNS, preview.accounts, "preview.no_accounts")


def _print_title(code: str, count: int) -> None:
    if count:
        click.secho(f"\n{tell(code, count=count)}", bold=True, underline=True)

"""Warning of the findings that a batch has just raised, for whoever made no dry run."""

import click

from commands.cli.output import cell, tell
from commands.internal_queries.terminal import TerminalLedger

_MOST_SHOWN = 10


class NewFindings:
    """To be made before the batch. A dry run shows its own, and JSON is for a program."""

    def __init__(self, books: TerminalLedger, *, dry_run: bool, as_json: bool) -> None:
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

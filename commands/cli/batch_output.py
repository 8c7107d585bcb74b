"""What is printed about a batch: its result, a dry run's preview, and its new findings."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from commands.cli.output import cell, print_json, print_rows, print_title, report, tell, warn
from commands.internal_queries.base import InternalLedger
from commands.presenting.columns import ListColumn, account_status, state
from commands.writing.lines_and_results import Applied, Held, Preview
from ledger.errors import BatchError, InputError

_MOST_SHOWN = 10

# A status is None while the account is not open.
_CHANGE_COLUMNS = [
    ListColumn("account", "account"),
    ListColumn("preview.only_in_the_past", "at"),
    ListColumn("preview.cash_before", "cash_before"),
    ListColumn("preview.cash_after", "cash_after"),
    ListColumn("change", lambda it: (it.cash_after or 0) - (it.cash_before or 0)),
    ListColumn("preview.status_before", lambda it: state(it.status_before)),
    ListColumn("preview.status_after", lambda it: state(it.status_after)),
    ListColumn("preview.account_before", lambda it: account_status(it.account_status_before)),
    ListColumn("preview.account_after", lambda it: account_status(it.account_status_after)),
]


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
            warn("cli.flagged", subject=subject, finding=cell(each))
        if len(found) > _MOST_SHOWN:
            warn("cli.flagged_more")


@contextmanager
def announcing_refusal(kind: type[InputError]) -> Iterator[None]:
    """Before an error of this kind is printed, say that nothing was recorded."""
    try:
        yield
    except kind:
        warn("batch.refused")
        raise


def apply_one(books: InternalLedger, command: dict[str, Any], **settings: Any) -> Applied:
    """The user wrote no file, so a refusal does not name a line."""
    try:
        return books.apply([command], **settings)
    except BatchError as refusal:
        raise refusal.problems[0].error from None


def print_applied(applied: Applied, *, dry_run: bool, as_json: bool) -> None:
    if as_json:
        print_json(applied)
    elif isinstance(applied, Held):
        report("approval.held", held=applied.held, proposal=applied.proposal)
    else:
        report("cli.would_apply" if dry_run else "cli.applied", **vars(applied))
        if isinstance(applied, Preview):
            print_preview(applied)


def print_preview(preview: Preview) -> None:
    from commands.presenting.lists.compliance import FINDINGS  # It loads every list.

    if preview.needs_approval:
        report("approval.would_be_held")
    for note in preview.notes:
        click.echo(cell(note))
    if preview.findings:
        print_title(f"\n{tell('preview.findings', count=len(preview.findings))}")
    print_rows(FINDINGS.columns, preview.findings, "preview.no_findings")
    if preview.accounts:
        print_title(f"\n{tell('preview.accounts', count=len(preview.accounts))}")
    print_rows(_CHANGE_COLUMNS, preview.accounts, "preview.no_accounts")

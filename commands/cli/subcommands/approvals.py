"""The subcommands that decide a proposal."""

from uuid import uuid4

import click

from commands.cli.batch_output import NewFindings, apply_one, print_applied
from commands.cli.options import dry_run_option, recording, restate_option
from commands.internal_queries.base import InternalLedger
from ledger.times import datetime_of, now


def _subcommand(decision: str, summary: str, example: str) -> click.Command:
    @click.command(decision, help=f"{summary}\n\n\b\nExample:\n  ime-ledger {decision} {example}")
    @click.argument("target", metavar="ID")
    @click.option("--reason", metavar="TEXT", help="Why, for the log.")
    @dry_run_option
    @recording
    def decide(
        books: InternalLedger, dry_run: bool, actor: str | None, as_json: bool, **fields: str | None
    ) -> None:
        envelope = {"type": decision, "id": f"{decision}:{uuid4()}", "at": datetime_of(now())}
        findings = NewFindings(books, dry_run=dry_run, as_json=as_json)
        applied = apply_one(books, envelope | fields, dry_run=dry_run, actor=actor)
        print_applied(applied, dry_run=dry_run, as_json=as_json)
        findings.warn(applied.applied, applied.sequence)

    return decide


approve = restate_option(
    _subcommand(
        "approve", "Let in a batch that someone else proposed.", "proposal:41:9f2c07d1 --dry-run"
    )
)
reject = _subcommand(
    "reject", "Turn down a proposal, or withdraw your own.", 'w17 --reason "no slip"'
)

"""The subcommand that checks the history, and how every subcommand reports a failed check."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from commands.cli.options import json_option, with_ledger
from commands.cli.output import print_json, print_rows, report, tell, with_progress
from commands.facade import Ledger
from commands.presenting.lists.accounts import REMEDIES
from ledger.audit.faults import AuditError

_REMEDIES_SHOWN = 20

public_key_option = click.option(
    "--public-key",
    type=Path,
    metavar="FILE",
    envvar="IME_LEDGER_PUBLIC_KEY",
    help="Your own copy of the signer's public key.  [default: $IME_LEDGER_PUBLIC_KEY]",
)


@contextmanager
def exit_1_on_audit_failure(*, as_json: bool = False, err: bool = True) -> Iterator[None]:
    """Turn a failed check into exit status 1. Without `err`, the failure is the output."""
    try:
        yield
    except AuditError as error:
        place = {"sequence": error.sequence, "table": error.table}
        if as_json:
            print_json({"ok": False, "code": error.code, "fault": error.fault, **place})
        else:
            click.secho(tell("audit.failed_verdict", error=error), fg="red", err=err)
        click.get_current_context().exit(1)


@click.command()
@click.option(
    "--checkpoint",
    "places",
    type=Path,
    metavar="PATH",
    multiple=True,
    help="A checkpoint that the log must match, or a folder of them. May be repeated.",
)
@public_key_option
@json_option
@with_ledger
def verify(books: Ledger, places: tuple[Path, ...], public_key: Path | None, as_json: bool) -> None:
    """Check the log's hashes, and every stored figure against a replay of the log.

    Exits 1 and names the first bad event or row. It only reads. A cut tail, or a history
    rewritten with fresh hashes, shows only against a checkpoint that was kept elsewhere.

    \b
    Examples:
      ime-ledger verify
      ime-ledger verify --checkpoint monday.checkpoint --public-key broker.key.pub
    """
    with exit_1_on_audit_failure(as_json=as_json, err=False):
        verified = books.verify(places, public_key=public_key, progress=with_progress)
    signed = verified.signed_events
    remedies = None  # a query would trigger a rebuild, and `verify` must not write
    if not verified.needs_rebuild:
        remedies = books.remedies(known_seq=verified.events) if verified.events else []
    if as_json:
        print_json({"ok": True, **vars(verified), "remedies": remedies})
        return
    verdict = "done.log_verified" if verified.needs_rebuild else "done.verified"
    report(verdict, events=verified.events, rows=verified.rows)
    if signed is None:
        report("done.no_checkpoint")
    else:
        report("done.as_signed", signed=signed, since=verified.events - signed)
    if verified.backdated:
        report("lock.backdated_since", count=verified.backdated)
    if remedies:
        latest = remedies[-_REMEDIES_SHOWN:]
        click.echo(f"\n{tell('corrected.in_the_log', count=len(remedies), shown=len(latest))}")
        print_rows(REMEDIES.columns, latest, REMEDIES.if_empty)

"""What the audit and archive subcommands print, and where their files go."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from commands.audit.documents import to_text
from commands.cli.options import Subcommand
from commands.cli.output import language, print_fields, tell
from commands.presenting.json_output import to_json
from ledger.audit.checkpoint import Checkpoint
from ledger.audit.faults import AuditError
from ledger.audit.proofs import InclusionProof, Proof
from ledger.text import printable
from ledger.times import datetime_of, format_time
from ledger.wording import say


def _output_path(name: str) -> Path | None:
    if name.endswith(("/", os.sep)) and not Path(name).is_dir():
        raise ValueError(say("archive.no_output_folder", language(), path=name))
    return None if name == "-" else Path(name)


def output_option(meaning: str) -> Callable[[Subcommand], Subcommand]:
    return click.option(
        "--output",
        "-o",
        type=_output_path,
        metavar="PATH",
        help=f"{meaning}  [default: standard output]",
    )


@contextmanager
def exit_1_on_audit_failure(*, as_json: bool = False, err: bool = False) -> Iterator[None]:
    """Turn a failed check into exit status 1. With `err`, report it on standard error."""
    try:
        yield
    except AuditError as error:
        place = {"sequence": error.sequence, "table": error.table}
        if as_json:
            click.echo(to_json({"ok": False, "code": error.code, "fault": error.fault, **place}))
        else:
            click.secho(say("audit.failed_verdict", language(), error=error), fg="red", err=err)
        click.get_current_context().exit(1)


def show_document(document: Checkpoint | Proof, saved_as: Path | None, done: str) -> None:
    """Say where the document was saved. If it was not, print the document itself."""
    if saved_as is None:
        sys.stdout.buffer.write(to_text(document).encode())
        sys.stdout.buffer.flush()
    else:
        click.echo(printable(f"{done}: {saved_as}"))


def show_proof(proof: Proof, fingerprint: str, *, as_json: bool) -> None:
    """Print what a valid proof proves."""
    if as_json:
        click.echo(to_json({"ok": True, "key": fingerprint, **proof.model_dump(exclude={"path"})}))
        return
    fields: dict[str, object]
    if isinstance(proof, InclusionProof):
        event = proof.event
        click.echo(tell("done.covers", sequence=event.sequence))
        fields = {
            "word.stream": event.stream,
            "word.topic": event.topic,
            "word.effective": datetime_of(event.effective_at),
            "word.recorded": datetime_of(event.recorded_at),
            "done.actor": event.actor,
            "word.command": event.command_id,
            "done.content": event.state,
        }
    else:
        click.echo(tell("done.extends"))
        fields = {"done.earlier": _summary(proof.earlier)}
    fields |= {"done.checkpoint": _summary(proof.checkpoint), "done.key": fingerprint}
    print_fields({tell(code): value for code, value in fields.items()})


def _summary(checkpoint: Checkpoint) -> str:
    signed = format_time(checkpoint.signed_at)
    return tell("done.summary", size=checkpoint.size, at=signed, root=checkpoint.root.hex())

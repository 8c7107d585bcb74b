"""The subcommands that sign the history and prove things about it."""

import sys
from pathlib import Path
from typing import Any

import click

from commands.audit import keys
from commands.audit.checkpoints import file_for
from commands.audit.documents import as_checkpoint, read_proof, to_text
from commands.cli.options import json_option, output_option, with_ledger
from commands.cli.output import print_fields, print_json, report, tell, warn, with_progress
from commands.cli.subcommands.verify import exit_1_on_audit_failure, public_key_option
from commands.facade import Ledger
from commands.query_arguments import whole_number
from ledger.audit import proofs
from ledger.audit.checkpoint import Checkpoint
from ledger.audit.proofs import InclusionProof, Proof
from ledger.errors import InputError
from ledger.text import printable
from ledger.times import datetime_of, format_time


@click.command()
@click.option(
    "--key",
    "key_file",
    type=Path,
    metavar="FILE",
    envvar="IME_LEDGER_KEY",
    default=lambda: Path(click.get_app_dir("ime-ledger")) / "signing.key",
    help="The signing key, made at first use.  "
    "[default: $IME_LEDGER_KEY, then signing.key in your ime-ledger settings folder]",
)
@output_option("A new file, or a folder of checkpoints, all of which the log must still match.")
@with_ledger
def checkpoint(books: Ledger, key_file: Path, output: Path | None) -> None:
    """Sign the log's size and Merkle root, for someone else to keep.

    Exits 1, and signs nothing, if the log is damaged.

    \b
    Examples:
      ime-ledger checkpoint --key broker.key --output monday.checkpoint
      ime-ledger checkpoint --output checkpoints/
    """
    key = keys.read_key(key_file) if key_file.exists() else None
    with exit_1_on_audit_failure():
        signed = books.checkpoint(key or key_file, output, progress=with_progress)
    if key is None:
        key = keys.read_key(key_file)
        warn("done.made_key", key=key_file, public=keys.public_half(key_file))
    done = tell("done.signed", size=signed.size, key=keys.fingerprint(key.public_key()))
    _show_document(signed, output and file_for(signed, output), done)


@click.command()
@click.argument("position", type=whole_number, required=False)
@click.option(
    "--checkpoint", type=Path, metavar="FILE", required=True, help="What to prove against."
)
@click.option("--from", "earlier", type=Path, metavar="FILE", help="An earlier checkpoint.")
@click.option("--disclose-pairs", is_flag=True, help="Allow an event that names several customers.")
@output_option("A new file.")
@with_ledger
def prove(
    books: Ledger, position: int | None, earlier: Path | None, output: Path | None, **asked: Any
) -> None:
    """Prove that a checkpoint covers an event, or extends an earlier one.

    The proof of the event at POSITION shows that event and no other. `history` gives positions.

    \b
    Examples:
      ime-ledger prove 7 --checkpoint monday.checkpoint --output trade.proof
      ime-ledger prove --from monday.checkpoint --checkpoint tuesday.checkpoint
    """
    given = [each for each in (position, earlier) if each is not None]
    if len(given) != 1:
        raise InputError("evidence.nothing_to_prove")
    with exit_1_on_audit_failure():
        proof = books.prove(given[0], output=output, progress=with_progress, **asked)
    _show_document(proof, output, tell("done.made_proof"))


@click.command("check-proof")
@click.argument("file", type=Path)
@public_key_option
@click.option(
    "--checkpoint",
    "held",
    type=Path,
    metavar="FILE",
    multiple=True,
    help="A checkpoint of yours that the proof must be about. May be repeated.",
)
@json_option
def check_proof(file: Path, public_key: Path | None, held: tuple[Path, ...], as_json: bool) -> None:
    """Check a proof with the public key alone, and show what it proves.

    It opens no database. Exits 1 if the proof does not hold.

    \b
    Examples:
      ime-ledger check-proof trade.proof --public-key broker.key.pub
      ime-ledger check-proof week.proof --public-key broker.key.pub --checkpoint monday.checkpoint
    """
    proof, key = read_proof(file), keys.trusted_key(public_key)
    with exit_1_on_audit_failure(as_json=as_json, err=False):
        proofs.check_proof(proof, key, tuple(map(as_checkpoint, held)))
    _show_proof(proof, keys.fingerprint(key), as_json=as_json)


def _show_document(document: Checkpoint | Proof, saved_as: Path | None, done: str) -> None:
    """Say where the document was saved. If it was not, print the document itself."""
    if saved_as is None:
        sys.stdout.buffer.write(to_text(document).encode())
        sys.stdout.buffer.flush()
    else:
        click.echo(printable(f"{done}: {saved_as}"))


def _show_proof(proof: Proof, fingerprint: str, *, as_json: bool) -> None:
    """Print what a valid proof proves."""
    if as_json:
        print_json({"ok": True, "key": fingerprint, **proof.model_dump(exclude={"path"})})
        return
    fields: dict[str, object]
    if isinstance(proof, InclusionProof):
        event = proof.event
        report("done.covers", sequence=event.sequence)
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
        report("done.extends")
        fields = {"done.earlier": _summary(proof.earlier)}
    fields |= {"done.checkpoint": _summary(proof.checkpoint), "done.key": fingerprint}
    print_fields({tell(code): value for code, value in fields.items()})


def _summary(checkpoint: Checkpoint) -> str:
    signed = format_time(checkpoint.signed_at)
    return tell("done.summary", size=checkpoint.size, at=signed, root=checkpoint.root.hex())

"""The subcommands that check the history, sign it and prove things about it."""

from pathlib import Path

import click

from commands.audit import keys
from commands.audit.checkpoints import file_for
from commands.audit.documents import read_checkpoint, read_proof
from commands.cli.audit_output import (
    exit_1_on_audit_failure,
    output_option,
    show_document,
    show_proof,
)
from commands.cli.options import json_option, with_ledger
from commands.cli.output import print_rows, tell, with_progress
from commands.facade import Ledger
from commands.presenting.json_output import to_json
from commands.presenting.lists.accounts import REMEDIES
from commands.queries.arguments import whole_number
from ledger.audit import proofs
from ledger.errors import InputError

_REMEDIES_SHOWN = 20

_public_key_option = click.option(
    "--public-key",
    type=Path,
    metavar="FILE",
    envvar="IME_LEDGER_PUBLIC_KEY",
    help="Your own copy of the signer's public key.  [default: $IME_LEDGER_PUBLIC_KEY]",
)


@click.command()
@click.option(
    "--checkpoint",
    "places",
    type=Path,
    metavar="PATH",
    multiple=True,
    help="A checkpoint that the log must match, or a folder of them. May be repeated.",
)
@_public_key_option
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
    with exit_1_on_audit_failure(as_json=as_json):
        verified = books.verify(places, public_key=public_key, progress=with_progress)
    signed = verified.signed_events
    remedies = None  # a query would trigger a rebuild, and `verify` must not write
    if not verified.needs_rebuild:
        remedies = books.remedies(known_seq=verified.events) if verified.events else []
    if as_json:
        click.echo(to_json({"ok": True, **vars(verified), "remedies": remedies}))
        return
    verdict = "done.log_verified" if verified.needs_rebuild else "done.verified"
    click.echo(tell(verdict, events=verified.events, rows=verified.rows))
    if signed is None:
        click.echo(tell("done.no_checkpoint"))
    else:
        click.echo(tell("done.as_signed", signed=signed, since=verified.events - signed))
    if verified.backdated:
        click.echo(tell("lock.backdated_since", count=verified.backdated))
    if remedies:
        latest = remedies[-_REMEDIES_SHOWN:]
        click.echo(f"\n{tell('corrected.in_the_log', count=len(remedies), shown=len(latest))}")
        print_rows(REMEDIES.columns, latest, REMEDIES.if_empty)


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
    with exit_1_on_audit_failure(err=True):
        signed = books.checkpoint(key or key_file, output, progress=with_progress)
    if key is None:
        key = keys.read_key(key_file)
        click.echo(tell("done.made_key", key=key_file, public=keys.public_half(key_file)), err=True)
    done = tell("done.signed", size=signed.size, key=keys.fingerprint(key.public_key()))
    show_document(signed, output and file_for(signed, output), done)


@click.command()
@click.argument("position", type=whole_number, required=False)
@click.option(
    "--checkpoint", "file", type=Path, metavar="FILE", required=True, help="What to prove against."
)
@click.option("--from", "earlier", type=Path, metavar="FILE", help="An earlier checkpoint.")
@click.option("--disclose-pairs", is_flag=True, help="Allow an event that names several customers.")
@output_option("A new file.")
@with_ledger
def prove(
    books: Ledger,
    position: int | None,
    file: Path,
    earlier: Path | None,
    disclose_pairs: bool,
    output: Path | None,
) -> None:
    """Prove that a checkpoint covers an event, or extends an earlier one.

    The proof of the event at POSITION shows that event and no other. `history` gives positions.

    \b
    Examples:
      ime-ledger prove 7 --checkpoint monday.checkpoint --output trade.proof
      ime-ledger prove --from monday.checkpoint --checkpoint tuesday.checkpoint
    """
    proof: proofs.Proof
    with exit_1_on_audit_failure(err=True):
        if position is not None and earlier is None:
            proof = books.prove(
                position, file, output, disclose_pairs=disclose_pairs, progress=with_progress
            )
        elif position is None and earlier is not None:
            proof = books.prove(earlier, file, output, progress=with_progress)
        else:
            raise InputError("evidence.nothing_to_prove")
    show_document(proof, output, tell("done.made_proof"))


@click.command("check-proof")
@click.argument("file", type=Path)
@_public_key_option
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
    with exit_1_on_audit_failure(as_json=as_json):
        proofs.check_proof(proof, key, tuple(map(read_checkpoint, held)))
    show_proof(proof, keys.fingerprint(key), as_json=as_json)

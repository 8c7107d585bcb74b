"""Signing a checkpoint of the log, and checking the log against checkpoints."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from os import PathLike
from pathlib import Path

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from commands.audit import keys
from commands.audit.documents import newest_checkpoint, read_checkpoints, save
from ledger.atomic_files import require_new
from ledger.audit.checkpoint import Checkpoint, matched
from ledger.audit.faults import AuditError
from ledger.audit.merkle import Tree
from ledger.errors import InputError
from ledger.progress import Progress
from ledger.store.database import Database
from ledger.times import format_time, now
from projections.audit.stored_rows import checked_log, reading_untrusted
from projections.audit.table_comparison import require_whole_tail

_Source = Checkpoint | str | PathLike[str]


@dataclass(frozen=True)
class CheckpointStatus:
    """`fault` says why the log does not match, and is None if it does."""

    file: str
    size: int
    root: str
    signed_at: datetime
    matches: bool
    fault: str | None


def sign(
    database: Database,
    key: Ed25519PrivateKey | str | PathLike[str],
    output: Path | None,
    progress: Progress,
) -> Checkpoint:
    """Raise if the chain is broken, or does not extend the checkpoints in the folder `output`."""
    earlier = []
    if output and output.is_dir():
        earlier = [each for _, each in read_checkpoints(output)]
    elif output:
        require_new(output)
    if not isinstance(key, Ed25519PrivateKey) and Path(key).exists():
        key = keys.read_key(Path(key))
    tree = Tree()
    with reading_untrusted(database) as session:
        deque(matched(checked_log(session, progress), earlier, tree), maxlen=0)
        require_whole_tail(session, tree.size)
    if not isinstance(key, Ed25519PrivateKey):  # a key is created only if there is a log to sign
        key = keys.create_key(Path(key))
    signed = Checkpoint.signed(tree, now(), key)
    if output:
        save(signed, file_for(signed, output))
    return signed


def trusted_checkpoints(
    given: _Source | Iterable[_Source], public_key: Ed25519PublicKey | str | PathLike[str] | None
) -> list[Checkpoint]:
    """Load checkpoints from objects, files and folders, and require that the key signed them."""
    sources = [given] if isinstance(given, Checkpoint | str | PathLike) else given
    checkpoints = [each for source in sources for each in _checkpoints_in(source)]
    if checkpoints:
        key = keys.trusted_key(public_key)
        for each in checkpoints:
            each.require_signed_by(key)
    return checkpoints


def _checkpoints_in(source: _Source) -> list[Checkpoint]:
    if isinstance(source, Checkpoint):
        return [source]
    found = [each for _, each in read_checkpoints(Path(source))]
    if not found:
        raise InputError("evidence.no_checkpoints", field="checkpoints", path=str(source))
    return found


def file_for(checkpoint: Checkpoint, output: Path) -> Path:
    """The file to write. In a folder it is named by time: 1402-01-20-193000-1250.checkpoint."""
    if not output.is_dir():
        return output
    time = format_time(checkpoint.signed_at).replace(":", "").replace("/", "-").replace(" ", "-")
    return output / f"{time}-{checkpoint.size}.checkpoint"


def latest_checkpoint(database: Database, path: Path) -> CheckpointStatus | None:
    """Compare the log with the checkpoint in a file, or with the newest one in a folder.

    It hashes every event that the checkpoint covers. It does not check the signature, because a
    public key supplied by the ledger's own server would prove nothing.
    """
    file = newest_checkpoint(path)
    if file is None:
        return None
    checkpoint, fault = file.checkpoint, None
    try:
        with reading_untrusted(database) as session:
            covered = islice(checked_log(session), checkpoint.size)
            deque(matched(covered, [checkpoint], Tree()), maxlen=0)
    except AuditError as error:
        fault = error.fault
    signed = (checkpoint.size, checkpoint.root.hex(), file.signed_at)
    return CheckpointStatus(file.name, *signed, matches=fault is None, fault=fault)

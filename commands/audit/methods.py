"""The methods of `Ledger` that check, sign and copy the whole log. Each imports its own module."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, Literal, TypeAlias, Unpack, overload

from commands.connection import LedgerMethods
from commands.query_arguments import When, require_choice
from ledger.progress import Progress, silently

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import (
        Ed25519PrivateKey,
        Ed25519PublicKey,
    )

    from commands.audit.checkpoints import CheckpointStatus
    from ledger.audit.checkpoint import Checkpoint
    from ledger.audit.proofs import ConsistencyProof, InclusionProof, Proof
    from projections.audit.verify import Verified

File = str | PathLike[str]
CheckpointOrFile: TypeAlias = "Checkpoint | File"
ExportFormat = Literal["jsonl", "beancount"]

_JOURNAL_SUFFIXES = (".beancount", ".bean")


def is_journal(form: str | None, output: Path | BinaryIO) -> bool:
    if form is None and isinstance(output, Path):
        return output.suffix.lower() in _JOURNAL_SUFFIXES
    return form == "beancount"


class AuditMethods(LedgerMethods):
    """None of these replaces a file. Damage to the log raises `AuditError`."""

    def verify(
        self,
        checkpoints: "CheckpointOrFile | Iterable[CheckpointOrFile]" = (),
        *,
        public_key: "Ed25519PublicKey | File | None" = None,
        progress: Progress | None = None,
    ) -> "Verified":
        """Check the log's hashes, and every stored figure against a replay. It only reads.

        The log must match the `checkpoints`, or folders of them, which `public_key` must have
        signed. The first fault raises `AuditError`.
        """
        from projections.audit.verify import verify

        trusted = []
        if checkpoints != ():  # The libraries for signatures are slow to import.
            from commands.audit.checkpoints import trusted_checkpoints

            trusted = trusted_checkpoints(checkpoints, public_key)
        return verify(self._connection.database, trusted, progress or silently)

    def checkpoint(
        self,
        key: "Ed25519PrivateKey | File",
        output: File | None = None,
        *,
        progress: Progress | None = None,
    ) -> "Checkpoint":
        """Sign the whole log. If the key file is missing, it is created with its `.pub`.

        `output` is a new file, or a folder of checkpoints that the log must still match.
        """
        from commands.audit.checkpoints import sign
        from projections.audit.merkle_cache import cache_subtrees

        place = None if output is None else Path(output)
        signed = sign(self._connection.database, key, place, progress or silently)
        cache_subtrees(self._connection.database, signed)
        return signed

    def latest_checkpoint(self, path: File) -> "CheckpointStatus | None":
        """Whether the log matches the newest checkpoint there. Only `verify` checks a signature."""
        from commands.audit.checkpoints import latest_checkpoint

        return latest_checkpoint(self._connection.database, Path(path))

    @overload
    def prove(
        self,
        covered: int,
        checkpoint: CheckpointOrFile,
        output: File | None = None,
        *,
        disclose_pairs: bool = False,
        progress: Progress | None = None,
    ) -> "InclusionProof": ...

    @overload
    def prove(
        self,
        covered: CheckpointOrFile,
        checkpoint: CheckpointOrFile,
        output: File | None = None,
        *,
        progress: Progress | None = None,
    ) -> "ConsistencyProof": ...

    def prove(
        self,
        covered: "int | CheckpointOrFile",
        checkpoint: CheckpointOrFile,
        output: File | None = None,
        *,
        disclose_pairs: bool = False,
        progress: Progress | None = None,
    ) -> "Proof":
        """Prove that a checkpoint covers the event at a position, or all of an earlier checkpoint.

        An event that names several customers needs `disclose_pairs`. `output` is a new file.
        """
        from commands.audit import documents, proving

        database, signed = self._connection.database, documents.as_checkpoint(checkpoint)
        progress = progress or silently
        proof: Proof
        if isinstance(covered, int):
            proof = proving.prove_inclusion(database, covered, signed, progress)
            if not disclose_pairs:
                proving.require_one_customer(proof)
        else:
            earlier = documents.as_checkpoint(covered)
            proof = proving.prove_consistency(database, earlier, signed, progress)
        if output is not None:
            documents.save(proof, Path(output))
        return proof

    def export(
        self,
        output: File | BinaryIO,
        *,
        format: ExportFormat | None = None,  # noqa: A002  as on the command line
        progress: Progress | None = None,
        **when: Unpack[When],
    ) -> int:
        """Write the log, or the books as a Beancount journal, and give the last position in it.

        By default a file named *.beancount or *.bean gets the journal. The log takes no `at`.
        """
        from commands.audit import archive

        require_choice("format", format, ExportFormat)
        target = Path(output) if isinstance(output, str | PathLike) else output
        if is_journal(format, target):
            return self._read(
                lambda view: archive.write_journal(view, target, progress or silently), when
            )
        lines = archive.export_log(self._connection.database, when, progress or silently)
        return archive.write_text(lines, target)

    def restore(self, export: File | BinaryIO, *, progress: Progress | None = None) -> int:
        """Fill an empty database from an exported log, all or nothing. Gives the last position."""
        from commands.audit.archive import restore

        if not isinstance(export, str | PathLike):
            return restore(self._connection.database, export, progress or silently)
        with Path(export).open("rb") as stream:
            return restore(self._connection.database, stream, progress or silently)

    def backup(self, path: File, *, progress: Progress | None = None) -> int:
        """Copy the ledger into a new SQLite file while others write. Gives its last position."""
        from commands.audit.archive import backup

        return backup(self._connection.database, Path(path), progress or silently)

    def rebuild(self, *, progress: Progress | None = None) -> int:
        """Make the projections anew from the log, and give the log's last position."""
        return self._connection.rebuild(progress or silently)

"""Proofs that need only the signer's public key to check.

Both kinds are made of hashes. Each event's hash covers a random salt, so a proof's holder cannot
test a guess about any event but the one that an inclusion proof shows in full.
"""

from typing import Literal

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from ledger.audit import merkle
from ledger.audit.chain import hash_fault
from ledger.audit.checkpoint import Checkpoint
from ledger.audit.faults import AuditError
from ledger.audit.fields import Hash
from ledger.audit.written_record import WrittenRecord
from ledger.models import Frozen
from ledger.wording import Message


class InclusionProof(Frozen):
    """Proves that a checkpoint covers an event. The event's own hash needs `previous_hash`."""

    format: Literal["ime-ledger inclusion proof 1"] = "ime-ledger inclusion proof 1"
    checkpoint: Checkpoint
    event: WrittenRecord
    previous_hash: Hash
    path: tuple[Hash, ...]

    def checkpoints(self) -> tuple[Checkpoint, ...]:
        return (self.checkpoint,)

    def fault(self) -> Message | None:
        record, size, root = self.event.record(), self.checkpoint.size, self.checkpoint.root
        if fault := hash_fault(record, self.previous_hash):
            return fault
        if not merkle.is_included(record.hash, record.sequence - 1, size, root, self.path):
            return Message("audit.not_included", sequence=record.sequence)
        return None


class ConsistencyProof(Frozen):
    """Proves that the log of a checkpoint begins with the whole log of an earlier one."""

    format: Literal["ime-ledger consistency proof 1"] = "ime-ledger consistency proof 1"
    earlier: Checkpoint
    checkpoint: Checkpoint
    path: tuple[Hash, ...]

    def checkpoints(self) -> tuple[Checkpoint, ...]:
        return self.earlier, self.checkpoint

    def fault(self) -> Message | None:
        old, new = self.earlier, self.checkpoint
        if merkle.is_consistent(old.size, old.root, new.size, new.root, self.path):
            return None
        return Message("audit.not_consistent")


Proof = InclusionProof | ConsistencyProof


def check_proof(proof: Proof, key: Ed25519PublicKey, held: tuple[Checkpoint, ...] = ()) -> None:
    """Raise unless the proof is valid, and covers every checkpoint in `held`."""
    for checkpoint in (*proof.checkpoints(), *held):
        checkpoint.require_signed_by(key)
    if fault := proof.fault():
        raise AuditError(fault, "remedy.distrust")
    covered = {(each.size, each.root) for each in proof.checkpoints()}
    for checkpoint in held:
        if (checkpoint.size, checkpoint.root) not in covered:
            raise AuditError(
                Message("audit.other_checkpoint", size=checkpoint.size), "remedy.other_checkpoint"
            )

"""A signed statement of the log's size and Merkle root. The leaves are the events' hashes.

Whoever can write to the database can cut the log, or rewrite it with fresh hashes. They cannot
make it agree with a checkpoint that someone else already holds.
"""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Literal, Self

from ledger.audit.faults import AuditError
from ledger.audit.fields import Hash, Signature, Time, Whole
from ledger.audit.merkle import Tree
from ledger.models import Frozen
from ledger.store.log import Record
from ledger.times import Instant
from ledger.wording import Message

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric import ed25519


class Checkpoint(Frozen):
    """It names no key: the checker brings the one that it trusts."""

    format: Literal["ime-ledger checkpoint 1"] = "ime-ledger checkpoint 1"
    size: Whole
    root: Hash
    signed_at: Time
    signature: Signature

    @classmethod
    def signed(cls, tree: Tree, at: Instant, key: "ed25519.Ed25519PrivateKey") -> Self:
        unsigned = cls(size=tree.size, root=tree.root(), signed_at=at, signature=bytes(64))
        return unsigned.model_copy(update={"signature": key.sign(unsigned.message())})

    def message(self) -> bytes:
        return f"{self.format}\n{self.size}\n{self.root.hex()}\n{self.signed_at}\n".encode()

    def require_signed_by(self, key: "ed25519.Ed25519PublicKey") -> None:
        from cryptography.exceptions import InvalidSignature  # It is slow to import.

        try:
            key.verify(self.signature, self.message())
        except InvalidSignature:
            raise AuditError(
                Message("audit.bad_signature", size=self.size), "remedy.bad_signature"
            ) from None

    def mismatch(self) -> AuditError:
        return AuditError(Message("audit.not_as_signed", size=self.size), "remedy.not_as_signed")

    def cut_at(self, last: int) -> AuditError:
        return AuditError(
            Message("audit.shorter_than_signed", sequence=last + 1, size=self.size),
            "remedy.shorter_than_signed",
            sequence=last + 1,
        )


def matched(
    records: Iterable[Record], checkpoints: Iterable[Checkpoint], tree: Tree
) -> Iterator[Record]:
    """Pass a log through into `tree`, and raise at the first checkpoint that it does not match."""
    waiting = sorted(checkpoints, key=lambda each: each.size, reverse=True)

    def check_those_reached() -> None:
        while waiting and waiting[-1].size == tree.size:
            checkpoint = waiting.pop()
            if checkpoint.root != tree.root():
                raise checkpoint.mismatch()

    check_those_reached()
    for record in records:
        tree.add(record.hash)
        check_those_reached()
        yield record
    if waiting:
        raise waiting[-1].cut_at(tree.size)

"""Making proofs from the log. Each proof is checked against its checkpoints before it is returned.

The cached roots of subtrees are tried first. If they give no valid proof, the whole log is read.
That either gives a proof or reports where the log is damaged.
"""

from collections import deque
from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from typing import TypeVar

from ledger.audit import merkle
from ledger.audit.chain import hash_fault
from ledger.audit.checkpoint import Checkpoint, matched
from ledger.audit.faults import AuditError
from ledger.audit.proofs import ConsistencyProof, InclusionProof
from ledger.audit.written_record import WrittenRecord, written_fields
from ledger.errors import InputError, StorageError
from ledger.events.approvals import EffectsCounted
from ledger.events.market import DeliverySettled
from ledger.progress import Progress
from ledger.store import codec, log
from ledger.store.database import Database
from ledger.store.session import Session
from projections.audit.merkle_cache import SMALLEST, cached_roots
from projections.audit.stored_rows import checked_log, reading_untrusted

P = TypeVar("P", InclusionProof, ConsistencyProof)


class _CacheMissError(Exception):
    """A root is not in the cache, or an event that is needed does not match its hash."""


def prove_inclusion(
    database: Database, sequence: int, checkpoint: Checkpoint, progress: Progress
) -> InclusionProof:
    if not 1 <= sequence <= checkpoint.size:
        raise InputError(
            "evidence.not_covered", field="covered", size=checkpoint.size, sequence=sequence
        )

    def proof_with(session: Session, path: list[bytes]) -> InclusionProof:
        previous_hash, [record] = _verified_records(session, range(sequence - 1, sequence))
        return InclusionProof(
            checkpoint=checkpoint,
            event=WrittenRecord(**written_fields(record)),
            previous_hash=previous_hash,
            path=tuple(path),
        )

    spans = merkle.inclusion_spans(sequence - 1, checkpoint.size)
    return _make_proof(database, [checkpoint], spans, proof_with, progress)


def require_one_customer(proof: InclusionProof) -> None:
    """Refuse a proof whose event would show one customer the affairs of others."""
    record = proof.event.record()
    event = codec.decode(record).event
    has_pairs = isinstance(event, DeliverySettled) and event.pairs
    if has_pairs or (isinstance(event, EffectsCounted) and len(event.effects) > 1):
        raise InputError(
            "evidence.names_customers", field="disclose_pairs", sequence=record.sequence
        )


def prove_consistency(
    database: Database, earlier: Checkpoint, checkpoint: Checkpoint, progress: Progress
) -> ConsistencyProof:
    if earlier.size > checkpoint.size:
        raise InputError(
            "evidence.swapped", field="covered", earlier=earlier.size, later=checkpoint.size
        )

    def proof_with(_session: Session, path: list[bytes]) -> ConsistencyProof:
        return ConsistencyProof(earlier=earlier, checkpoint=checkpoint, path=tuple(path))

    spans = merkle.consistency_spans(earlier.size, checkpoint.size)
    return _make_proof(database, [earlier, checkpoint], spans, proof_with, progress)


def _make_proof(
    database: Database,
    checkpoints: list[Checkpoint],
    spans: list[range],
    proof_with: Callable[[Session, list[bytes]], P],
    progress: Progress,
) -> P:
    newest = checkpoints[-1]
    with suppress(_CacheMissError, AuditError, StorageError, ValueError):
        with reading_untrusted(database) as session:
            _verified_records(session, range(newest.size)[-1:])  # The log may be truncated.
            root, *path = _roots_from_cache(session, [range(newest.size), *spans])
            proof = proof_with(session, path)
        if root == newest.root and proof.fault() is None:
            return proof
    with reading_untrusted(database) as session:
        covered = islice(checked_log(session, progress), newest.size)
        leaves = (record.hash for record in matched(covered, checkpoints, merkle.Tree()))
        path = merkle.roots(leaves, spans)
        deque(leaves, maxlen=0)  # the root is compared only at the last leaf
        return proof_with(session, path)


def _roots_from_cache(session: Session, spans: list[range]) -> list[bytes]:
    parts = {span: merkle.complete_parts(span) for span in spans}
    wanted = {part for of_span in parts.values() for part in of_span}
    roots = cached_roots(session, wanted)
    for part in wanted - roots.keys():
        if len(part) >= SMALLEST:
            raise _CacheMissError
        _, records = _verified_records(session, part)
        roots[part] = merkle.Tree(record.hash for record in records).root()
    return [
        merkle.Tree.resumed(len(span), [roots[part] for part in parts[span]]).root()
        for span in spans
    ]


def _verified_records(session: Session, leaves: range) -> tuple[bytes, list[log.Record]]:
    """Return the hash before a range of events, and the events, each checked against its hash."""
    records = log.page(session, leaves.start - 1, leaves.stop, limit=len(leaves) + 1)
    if [it.sequence for it in records] != list(range(max(1, leaves.start), leaves.stop + 1)):
        raise _CacheMissError
    previous = first = records.pop(0).hash if leaves.start else log.GENESIS_HASH
    for record in records:
        if type(previous) is not bytes or hash_fault(record, previous):
            raise _CacheMissError
        previous = record.hash
    return first, records

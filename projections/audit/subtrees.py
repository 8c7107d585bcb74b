"""The roots of the log's larger Merkle subtrees, kept so that a proof need not hash the whole log.

A proof is always about a checkpoint, so signing one keeps the roots that it covers, and recording
pays nothing. They are never trusted: a proof is checked against its checkpoint before it is given.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from sqlalchemy import func, select

from ledger.audit import merkle
from ledger.audit.checkpoint import Checkpoint
from ledger.errors import DamagedCacheError, StorageError
from ledger.store import log
from ledger.store.backend import Row
from ledger.store.database import Database
from ledger.store.session import Session
from ledger.store.statements import SqlStatement, keyed_numbers, pack
from projections.building.tables import subtrees

SMALLEST = 64  # leaves; a smaller subtree is hashed from the log


def keep_subtrees(database: Database, checkpoint: Checkpoint) -> None:
    """Add the roots that a checkpoint covers, unless the ledger is read-only or busy."""
    with suppress(StorageError):
        with database.reading() as session:
            signed = log.record_at(session, checkpoint.size)
            rows = _rows_to_add(session, checkpoint)
        if rows:
            with database.writing_aside() as session:
                session.upsert(subtrees, rows)
                # Meanwhile the database may have been replaced, or a rebuild emptied the table.
                is_same_log = log.record_at(session, checkpoint.size) == signed
                if not (is_same_log and kept_roots(session, [range(SMALLEST)])):
                    raise DamagedCacheError


def kept_roots(session: Session, spans: Iterable[range]) -> dict[range, bytes]:
    """Those of the complete subtrees that are kept, and readable."""
    wanted = {f"{span.stop} {len(span)}": span for span in spans if len(span) >= SMALLEST}
    rows = session.rows(_roots, stops=pack({key: span.stop for key, span in wanted.items()}))
    found = {}
    for key, leaves, root in rows:
        if leaves == len(wanted[key]):
            with suppress(TypeError, ValueError):
                found[wanted[key]] = bytes.fromhex(root)
    return found


def rows_due(session: Session) -> Iterator[Row]:
    """What the log gives for the table, as far as the table goes."""
    return _grown(merkle.Tree(), log.hashes(session, 0, _last_kept(session)))


def _rows_to_add(session: Session, checkpoint: Checkpoint) -> list[Row]:
    """Carry on from the roots that are kept. If that misses the signed root, start afresh.

    The last row is written again, so that it waits for a rebuild that is deleting the others.
    """
    kept = min(_last_kept(session), checkpoint.size) // SMALLEST
    for start in (max(0, kept - 1) * SMALLEST, 0):
        peaks = kept_roots(session, spans := merkle.complete_parts(range(start)))
        if len(peaks) == len(spans):
            tree = merkle.Tree.resumed(start, [peaks[span] for span in spans])
            rows = list(_grown(tree, log.hashes(session, start, checkpoint.size)))
            if tree.root() == checkpoint.root:
                return rows
    return []


def _grown(tree: merkle.Tree, leaves: Iterable[bytes]) -> Iterator[Row]:
    for leaf in leaves:
        if (tree.size + 1) % SMALLEST:
            tree.add(leaf)
        else:
            for size, root in tree.completed_by(leaf):
                if size >= SMALLEST:
                    yield tree.size, size, root.hex()


def _last_kept(session: Session) -> int:
    [(last,)] = session.rows(_last)
    return max(0, last) if type(last) is int else 0


@SqlStatement
def _last() -> Any:
    return select(func.max(subtrees.c.sequence))


@SqlStatement
def _roots() -> Any:
    wanted = keyed_numbers("stops")
    found = wanted.outerjoin(subtrees, subtrees.c.sequence == wanted.c.value)
    return select(wanted.c.key, subtrees.c.leaves, subtrees.c.root).select_from(found)

"""A cache of the roots of large Merkle subtrees, so that a proof need not hash the whole log.

Every proof is about a checkpoint, so the cache is filled when one is signed, and recording costs
nothing extra. It is never trusted: a proof is checked against its checkpoint before it is returned.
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
from ledger.store.sql import SqlStatement, keyed_numbers, pack
from projections.building.tables import subtrees

SMALLEST = 64  # leaves; a smaller subtree is hashed from the log


def cache_subtrees(database: Database, checkpoint: Checkpoint) -> None:
    """Add the roots that a checkpoint covers, unless the ledger is read-only or busy."""
    with suppress(StorageError):
        with database.reading() as session:
            signed = log.record_at(session, checkpoint.size)
            rows = _rows_to_add(session, checkpoint)
        if rows:
            with database.writing_auxiliary() as session:
                session.upsert(subtrees, rows)
                # Meanwhile the database may have been replaced, or a rebuild emptied the table.
                is_same_log = log.record_at(session, checkpoint.size) == signed
                if not (is_same_log and cached_roots(session, [range(SMALLEST)])):
                    raise DamagedCacheError


def cached_roots(session: Session, spans: Iterable[range]) -> dict[range, bytes]:
    """The roots of those spans that are cached and readable."""
    wanted = {f"{span.stop} {len(span)}": span for span in spans if len(span) >= SMALLEST}
    rows = session.rows(_roots, stops=pack({key: span.stop for key, span in wanted.items()}))
    found = {}
    for key, leaves, root in rows:
        if leaves == len(wanted[key]):
            with suppress(TypeError, ValueError):
                found[wanted[key]] = bytes.fromhex(root)
    return found


def expected_rows(session: Session) -> Iterator[Row]:
    """The rows that the cache should have, up to its last position."""
    return _rows_from(merkle.Tree(), log.hashes(session, 0, _last_cached(session)))


def _rows_to_add(session: Session, checkpoint: Checkpoint) -> list[Row]:
    """Continue from the cached roots. If that does not give the signed root, start over.

    The last row is written again, so that it waits for a rebuild that is deleting the others.
    """
    kept = min(_last_cached(session), checkpoint.size) // SMALLEST
    for start in (max(0, kept - 1) * SMALLEST, 0):
        peaks = cached_roots(session, spans := merkle.complete_parts(range(start)))
        if len(peaks) == len(spans):
            tree = merkle.Tree.resumed(start, [peaks[span] for span in spans])
            rows = list(_rows_from(tree, log.hashes(session, start, checkpoint.size)))
            if tree.root() == checkpoint.root:
                return rows
    return []


def _rows_from(tree: merkle.Tree, leaves: Iterable[bytes]) -> Iterator[Row]:
    for leaf in leaves:
        if (tree.size + 1) % SMALLEST:
            tree.add(leaf)
        else:
            for size, root in tree.completed_by(leaf):
                if size >= SMALLEST:
                    yield tree.size, size, root.hex()


def _last_cached(session: Session) -> int:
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

"""Checking a whole ledger: the log against its hashes, and everything else against the log.

The log is replayed into a scratch database on disk, by the code that `rebuild` uses, and each
table is compared a page at a time. So memory grows with the accounts and not with the events.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

from ledger.audit.checkpoint import Checkpoint, matched
from ledger.audit.merkle import Tree
from ledger.progress import Progress, silently
from ledger.store.database import Database
from ledger.store.schema import events
from ledger.store.session import Session
from projections.audit.backdated import backdatings
from projections.audit.replaying import Replayed, replayed
from projections.audit.schema_check import require_intact_schema
from projections.audit.stored_rows import checked_log, reading_untrusted, row_count
from projections.audit.table_comparison import (
    compared,
    is_of_an_earlier_release,
    require_whole_tail,
)
from projections.building.tables import CACHES


@dataclass(frozen=True)
class Verified:
    """`rows` counts those of projections and snapshots; `root` is the log's Merkle root.

    `signed_events` is how many of the events a given checkpoint covers, or None with no checkpoint.
    `needs_rebuild` says that the projections are an earlier release's, so only the log was checked.
    `backdated` counts the backdated commands that were recorded after the checkpoint.
    """

    events: int
    rows: int
    root: str
    signed_events: int | None
    needs_rebuild: bool = False
    backdated: int | None = None


def verify(
    database: Database, checkpoints: Sequence[Checkpoint] = (), progress: Progress = silently
) -> Verified:
    """Check one committed state, and raise `AuditError` at the first fault. Writes nothing."""
    tree = Tree()
    with reading_untrusted(database) as stored:
        records = matched(checked_log(stored, progress), checkpoints, tree)
        with replayed(records, row_count(stored, events)) as expected:
            # A truncated log or another layout would otherwise show as a difference in every table.
            require_whole_tail(stored, tree.size)
            is_used = bool(tree.size or stored.table_names() & {it.name for it in CACHES})
            is_outdated = is_used and is_of_an_earlier_release(stored)
            has_caches = is_used and not is_outdated
            rows = _compare(stored, expected, progress) if has_caches else 0
        require_intact_schema(stored, CACHES if has_caches else ())
        signed = max((each.size for each in checkpoints), default=None)
        backdated = None if signed is None else _count_backdated(stored, signed, tree.size)
    return Verified(tree.size, rows, tree.root().hex(), signed, is_outdated, backdated)


def _count_backdated(session: Session, after: int, last: int) -> int:
    return sum(1 for _ in backdatings(session, after, last)) if after < last else 0


def _compare(stored: Session, expected: Replayed, progress: Progress) -> int:
    pages = (page for table, rows in expected.tables() for page in compared(stored, table, rows))
    rows = progress(chain.from_iterable(pages), expected.row_count, "Comparing rows")
    return sum(1 for _ in rows)

"""One write transaction after another: lock, catch up, decide, append, project, commit."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from threading import Lock

from commands.writing.approving.holding import ApprovalGate, refusing_once_turned_on
from commands.writing.batch import Batch
from commands.writing.cache import WriterCache
from commands.writing.controls import Controls
from commands.writing.handlers import HANDLERS
from commands.writing.lines_and_results import Applied, Preview
from commands.writing.read_ahead import Chunk
from commands.writing.spool import BatchSpool
from commands.writing.stored_books import StoredBooks
from commands.writing.unit_of_work import UnitOfWork
from ledger.decisions.books import Sender
from ledger.errors import BatchError, InputError, Problem
from ledger.store import log
from ledger.store.database import Database
from ledger.store.drafts import start_in_draft
from ledger.store.session import Session
from ledger.store.table_definitions import has_columns
from projections.as_of.view import is_projected
from projections.building.rebuild import rebuild_in_place
from projections.building.tables import CACHES

_Written = tuple[Applied, WriterCache]


class Writer:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._cache: WriterCache | None = None
        self._lock = Lock()

    def apply(self, chunks: Iterator[Chunk], sender: Sender, *, dry_run: bool) -> Applied:
        is_missing = self._database.backend.is_missing
        if dry_run and is_missing():
            with closing(Database.scratch()) as scratch:
                return Writer(scratch).apply(chunks, sender, dry_run=True)
        with self._lock:
            # Until the commit succeeds, the cache may hold the effects of a rolled-back batch.
            cache, self._cache = self._cache, None
            if is_missing() and not dry_run:
                applied, cache = _write_first(self._database, chunks, sender)
            else:
                applied, cache = _write(self._database, cache, chunks, sender, dry_run=dry_run)
            self._cache = None if dry_run else cache
        return applied


def _write_first(database: Database, chunks: Iterator[Chunk], sender: Sender) -> _Written:
    """If another writer starts the ledger meanwhile, this batch runs again after that one."""
    spool = BatchSpool[bytes]()

    def from_the_start() -> Iterator[Chunk]:
        yield from map(Chunk.unpacked, spool)
        for chunk in chunks:
            spool.append(chunk.packed())
            yield chunk

    def write(target: Database) -> _Written:
        return _write(target, None, from_the_start(), sender, dry_run=False)

    with closing(spool):
        try:
            if written := start_in_draft(database, write):
                return written
        except BatchError:  # It may fit what the other writer has recorded.
            if database.backend.is_missing():
                raise
        return write(database)


def _write(
    database: Database,
    cache: WriterCache | None,
    chunks: Iterable[Chunk],
    sender: Sender,
    *,
    dry_run: bool,
) -> _Written:
    with database.writing() as session:
        work = UnitOfWork(session, _caught_up(session, cache), sender)
        if policy := StoredBooks(work).approvals.policy:
            with closing(ApprovalGate(work, policy)) as gate:
                return _run_gated(work, gate, chunks, dry_run=dry_run)
        return _run_ungated(work, chunks, dry_run=dry_run), work.cache


def _run(
    work: UnitOfWork, controls: Controls, chunks: Iterable[Chunk], *, dry_run: bool
) -> Applied:
    last = work.sequence
    applied = Batch(work, controls, HANDLERS).run(chunks)
    controls.finish()
    applied = replace(applied, sequence=work.sequence)
    work.finish()
    if dry_run:
        from commands.writing.preview import preview_of  # Other batches start faster without it.

        work.session.discard()
        return preview_of(work, applied, last)
    return applied


def _run_ungated(work: UnitOfWork, chunks: Iterable[Chunk], *, dry_run: bool) -> Applied:
    """A batch that began with approval off cannot be held, so it refuses what would have to be."""
    controls = Controls(work)
    applied = _run(work, controls, refusing_once_turned_on(work, chunks), dry_run=dry_run)
    if controls.covered:
        first = Problem(min(controls.covered.values()), InputError("approval.just_turned_on"))
        raise BatchError([first])
    return applied


def _run_gated(
    work: UnitOfWork, gate: ApprovalGate, chunks: Iterable[Chunk], *, dry_run: bool
) -> _Written:
    """A batch that has to wait is rolled back to a savepoint, so the write lock is kept."""
    session, controls = work.session, Controls(work)
    session.run_sql("SAVEPOINT before_batch")
    applied = _run(work, controls, gate.watch(chunks), dry_run=dry_run)
    if not gate.holds(controls.covered):
        return applied, work.cache
    if isinstance(applied, Preview):
        return replace(applied, needs_approval=True), work.cache
    session.run_sql("ROLLBACK TO SAVEPOINT before_batch")
    as_before = UnitOfWork(session, _caught_up(session, None), work.sender)
    held = gate.propose(as_before, applied.duplicates, controls.covered)
    as_before.finish()
    return held, as_before.cache


def _caught_up(session: Session, cache: WriterCache | None) -> WriterCache:
    head = log.head(session)
    has_tables = cache is not None or has_columns(session, *CACHES)
    if not (has_tables and is_projected(session, head.sequence)):
        rebuild_in_place(session)
        cache = None
    cache = cache or WriterCache()
    cache.catch_up(session, head)
    return cache

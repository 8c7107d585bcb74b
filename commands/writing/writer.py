"""One write transaction after another: lock, catch up, decide, append, project, commit."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from threading import Lock

from commands.writing.aggregate_cache import Memory
from commands.writing.approving.coverage import until_turned_on
from commands.writing.approving.holding import Gate
from commands.writing.batch import Batch
from commands.writing.books import Books
from commands.writing.first_batch import Replayable, adopt
from commands.writing.lines import Applied, Preview
from commands.writing.preview import preview_of
from commands.writing.read_ahead import Chunk
from ledger.atomic_files import draft_beside
from ledger.errors import BatchError
from ledger.store import log
from ledger.store.database import Database
from ledger.store.session import Session
from ledger.store.sqlite import SQLite, SQLiteDraft
from ledger.store.table_definitions import has_columns
from projections.as_of.view import is_projected
from projections.building.rebuild import rebuild_in_place
from projections.building.tables import CACHES


class Writer:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._memory: Memory | None = None
        self._lock = Lock()

    def apply(self, chunks: Iterator[Chunk], actor: str, unit: str, *, dry_run: bool) -> Applied:
        backend = self._database.backend
        if dry_run and backend.is_missing():
            with closing(Database.scratch()) as scratch:
                return Writer(scratch).apply(chunks, actor, unit, dry_run=True)
        with self._lock:
            if isinstance(backend, SQLite) and backend.path and backend.is_missing():
                with closing(Replayable(chunks)) as batch:
                    applied = self._start_file(backend.path.resolve(), batch, actor, unit)
                    return applied or self._write(self._database, batch, actor, unit)
            return self._write(self._database, chunks, actor, unit, dry_run=dry_run)

    def _start_file(self, path: Path, batch: Replayable, actor: str, unit: str) -> Applied | None:
        """None means that the batch has yet to run on the ledger's own file."""
        self._memory = None
        with draft_beside(path) as draft:
            with closing(Database(SQLiteDraft(draft))) as database:
                database.backend.name = self._database.backend.name
                try:
                    applied = self._write(database, batch, actor, unit)
                except BatchError:
                    if self._database.backend.is_missing():
                        raise
                    return None  # it may fit what another writer has recorded meanwhile
                memory, self._memory = self._memory, None
            if not adopt(draft, path):
                return None
        self._memory = memory
        return applied

    def _write(
        self,
        database: Database,
        chunks: Iterable[Chunk],
        actor: str,
        unit: str,
        *,
        dry_run: bool = False,
    ) -> Applied:
        # Until the commit succeeds, the memory may hold the effects of a rolled-back batch.
        memory, self._memory = self._memory, None
        with database.writing() as session:
            memory = _caught_up(session, memory)
            books = Books(session, memory, actor)
            if policy := books.approvals.policy:
                with closing(Gate(books, policy)) as gate:
                    applied, memory = _run_gated(books, gate, chunks, unit, dry_run=dry_run)
            else:
                applied = _run(books, until_turned_on(books, chunks), unit, dry_run=dry_run)
        self._memory = None if dry_run else memory
        return applied


def _run(books: Books, chunks: Iterable[Chunk], unit: str, *, dry_run: bool) -> Applied:
    last = books.sequence
    applied = Batch(books, unit).run(chunks)
    books.finish()
    if dry_run:
        books.session.discard()
        return preview_of(books, applied, last)
    return applied


def _run_gated(
    books: Books, gate: Gate, chunks: Iterable[Chunk], unit: str, *, dry_run: bool
) -> tuple[Applied, Memory]:
    """A batch that has to wait is taken back to a savepoint, so the lock is never let go."""
    session = books.session
    session.run_sql("SAVEPOINT before_batch")
    applied = _run(books, gate.watch(chunks), unit, dry_run=dry_run)
    if not gate.holds(unit):
        return applied, books.memory
    if isinstance(applied, Preview):
        return replace(applied, needs_approval=True), books.memory
    session.run_sql("ROLLBACK TO SAVEPOINT before_batch")
    as_before = Books(session, _caught_up(session, None), books.actor)
    held = gate.propose(as_before, applied.duplicates)
    as_before.finish()
    return held, as_before.memory


def _caught_up(session: Session, memory: Memory | None) -> Memory:
    head = log.head(session)
    has_tables = memory is not None or has_columns(session, *CACHES)
    if not (has_tables and is_projected(session, head.sequence)):
        rebuild_in_place(session)
        memory = None
    memory = memory or Memory()
    memory.catch_up(session, head)
    return memory

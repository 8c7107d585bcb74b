"""One write transaction after another: lock, catch up, decide, append, project, commit."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from itertools import chain, islice
from threading import Lock

from commands.batch import Batch
from commands.books import Books
from commands.chunks import Chunk
from commands.lines import Applied
from commands.memory import Memory
from ledger.errors import BatchError
from ledger.store import log
from ledger.store.database import Database
from ledger.store.session import Session
from ledger.store.shapes import has_columns
from projections.reading import is_projected
from projections.rebuild import rebuild_in_place
from projections.tables import CACHES


class Writer:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._memory: Memory | None = None
        self._lock = Lock()

    def apply(self, chunks: Iterator[Chunk], actor: str, unit: str, *, dry_run: bool) -> Applied:
        if self._database.backend.is_missing():
            # A dry run or a plainly bad file should not leave a database file behind. Deleting one
            # afterwards is not safe: another writer may have opened it.
            if dry_run:
                return _rehearse(chunks, actor, unit)
            start = list(islice(chunks, 1))
            chunks = chain(start, chunks)
            try:
                _rehearse(iter(start), actor, unit)
            except BatchError:
                if self._database.backend.is_missing():
                    _rehearse(chunks, actor, unit)  # to list the later problems too
                    raise
        with self._lock:
            # Until the commit succeeds, the memory may hold the effects of a rolled-back batch.
            memory, self._memory = self._memory, None
            with self._database.writing() as session:
                memory = _caught_up(session, memory)
                books, last = Books(session, memory, actor), memory.head.sequence
                applied = Batch(books, unit).run(chunks)
                books.finish()
                if dry_run:
                    session.discard()
            self._memory = None if dry_run else memory
        return replace(applied, sequence=last) if dry_run else applied


def _caught_up(session: Session, memory: Memory | None) -> Memory:
    head = log.head(session)
    has_tables = memory is not None or has_columns(session, *CACHES)
    if not (has_tables and is_projected(session, head.sequence)):
        rebuild_in_place(session)
        memory = None
    memory = memory or Memory()
    memory.catch_up(session, head)
    return memory


def _rehearse(chunks: Iterator[Chunk], actor: str, unit: str) -> Applied:
    with closing(Database.scratch()) as scratch:
        return Writer(scratch).apply(chunks, actor, unit, dry_run=True)

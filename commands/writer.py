"""One write transaction after another: lock, catch up, decide, append, project, commit."""

from collections.abc import Iterable
from contextlib import closing
from itertools import chain, islice
from threading import Lock

from commands.batch import Batch
from commands.books import Books
from commands.lines import Applied, Line
from commands.memory import Memory
from ledger.errors import BatchError
from ledger.store import log
from ledger.store.database import Database
from ledger.store.session import Session
from projections.reading import is_projected
from projections.rebuild import rebuild
from projections.tables import CACHES

_LINES_REHEARSED = 500


class Writer:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._memory: Memory | None = None
        self._lock = Lock()

    def apply(self, lines: Iterable[Line], actor: str, unit: str, *, dry_run: bool) -> Applied:
        if self._database.backend.is_missing():
            # A dry run or a plainly bad file should not leave a database file behind. Deleting one
            # afterwards is not safe: another writer may have opened it.
            if dry_run:
                return _rehearse(lines, actor, unit)
            remaining = iter(lines)
            start = list(islice(remaining, _LINES_REHEARSED))
            lines = chain(start, remaining)
            try:
                _rehearse(start, actor, unit)
            except BatchError:
                if self._database.backend.is_missing():
                    _rehearse(lines, actor, unit)  # to list the later problems too
                    raise
        with self._lock:
            # Until the commit succeeds, the memory may hold the effects of a rolled-back batch.
            memory, self._memory = self._memory, None
            with self._database.writing() as session:
                memory = _caught_up(session, memory)
                books = Books(session, memory, actor)
                applied = Batch(books, unit).run(lines)
                books.finish()
                if dry_run:
                    session.discard()
            self._memory = None if dry_run else memory
        return applied


def _caught_up(session: Session, memory: Memory | None) -> Memory:
    head = log.head(session)
    has_tables = memory is not None or {table.name for table in CACHES} <= session.table_names()
    if not (has_tables and is_projected(session, head.sequence)):
        rebuild(session, log.records(session, 0, head.sequence))
        memory = None
    memory = memory or Memory()
    memory.catch_up(session, head)
    return memory


def _rehearse(lines: Iterable[Line], actor: str, unit: str) -> Applied:
    with closing(Database.scratch()) as scratch:
        return Writer(scratch).apply(lines, actor, unit, dry_run=True)

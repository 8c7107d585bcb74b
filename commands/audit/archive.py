"""Copies of a whole ledger: exporting its log, restoring one, and backing up."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from commands.access.store import copy_attempts
from commands.audit.log_file import log_lines, read_log
from commands.query_arguments import When, known_position
from ledger.atomic_files import PRIVATE, new_file, require_new
from ledger.audit.chain import checked
from ledger.audit.faults import AuditError
from ledger.errors import InputError, StorageError
from ledger.progress import Progress, silently
from ledger.store import log
from ledger.store.database import Database
from ledger.store.log import Record
from ledger.store.schema import events
from ledger.store.session import Session
from ledger.store.sqlite import SQLite
from projections.as_of.paging import batched
from projections.as_of.view import AsOfView
from projections.audit.beancount import journal
from projections.audit.replaying import replay
from projections.audit.stored_rows import PAGE, checked_log, reading_untrusted
from projections.audit.table_comparison import require_whole_tail


def write_journal(view: AsOfView, output: Path | BinaryIO, progress: Progress) -> int:
    write_text(progress(journal(view), None, "Exporting"), output)
    return view.known


def export_log(database: Database, when: When, progress: Progress = silently) -> Iterator[str]:
    """The lines of the log as known at `when`. Raises `AuditError` where the chain is broken."""
    if when.get("at") is not None:
        raise InputError("archive.log_takes_no_at", field="at")
    with reading_untrusted(database) as session:
        head = log.head(session).sequence
        require_whole_tail(session, head)
        last = known_position(session, head, when.get("known_at"), when.get("known_seq"))
        if last == 0:
            raise InputError("archive.nothing_to_export")
        yield from log_lines(islice(checked_log(session, progress), last), last)


def restore(database: Database, export: BinaryIO, progress: Progress) -> int:
    """Fill an empty database from a log, all or nothing. Return the last position."""
    backend = database.backend
    try:
        with closing(read_log(export)) as read:
            records = checked(progress(read, None, "Restoring"))
            if isinstance(backend, SQLite) and backend.path and backend.is_missing():
                return _fill_new_file(backend.path, records)
            return _fill(database, records)
    except AuditError as error:
        raise InputError("archive.unsound_export", field="export", fault=error.fault) from None


def backup(database: Database, path: Path, progress: Progress) -> int:
    """Copy one committed state into a new SQLite file. Return its last position."""
    if not isinstance(database.backend, SQLite):
        with reading_untrusted(database) as session:
            require_whole_tail(session, log.head(session).sequence)
            return _fill_new_file(path, checked_log(session, progress))
    with database.reading():  # raises unless the source is a ledger
        pass
    with _new_database_file(path) as draft:
        _copy_pages(database.backend, draft, path)
        with closing(Database.at(draft)) as copy:
            copy_attempts(database, copy)
            with copy.reading() as session:
                return log.head(session).sequence


def write_text(pieces: Iterable[str], output: Path | BinaryIO) -> int:
    """Return the number of pieces written."""
    if isinstance(output, Path):
        with new_file(output, PRIVATE) as draft, draft.open("wb") as stream:
            return write_text(pieces, stream)
    count = 0
    for piece in pieces:
        output.write(piece.encode())
        count += 1
    output.flush()
    return count


def _fill(database: Database, records: Iterator[Record]) -> int:
    with database.writing() as session:
        if last := log.head(session).sequence:
            raise InputError("archive.not_empty", database=database.backend.name, count=last)
        return replay(session, _inserted(session, records))


def _inserted(session: Session, records: Iterator[Record]) -> Iterator[Record]:
    for page in batched(records, PAGE):
        yield from page
        session.insert(events, page)


def _fill_new_file(path: Path, records: Iterator[Record]) -> int:
    with _new_database_file(path) as draft, closing(Database.at(draft)) as database:
        database.backend.name = SQLite(path).name  # errors name the user's file, not its draft
        return _fill(database, records)


@contextmanager
def _new_database_file(path: Path) -> Iterator[Path]:
    # SQLite would apply a journal left by an earlier database of this name to the new one.
    for suffix in ("", "-wal", "-journal"):
        require_new(Path(f"{path}{suffix}"))
    with new_file(path, PRIVATE) as draft:
        yield draft
        if Path(f"{draft}-wal").exists():  # closing left some pages in the write-ahead log
            raise StorageError("archive.unfinished", path=str(path))


def _copy_pages(source: SQLite, draft: Path, path: Path) -> None:
    """Use SQLite's backup in one step, so that it reads one state and blocks no writer."""
    try:
        with (
            closing(source.engine.raw_connection()) as pooled,
            closing(sqlite3.connect(draft)) as to,
        ):
            pooled.backup(to, progress=lambda *_: None)  # lets Ctrl-C interrupt a wait for a lock
    except sqlite3.Error as error:
        raise StorageError(
            "archive.not_copied", database=source.name, path=str(path), cause=str(error)
        ) from None

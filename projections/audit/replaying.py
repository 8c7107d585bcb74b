"""The rows that a log gives, worked out in a scratch database by the code that `rebuild` uses."""

import sys
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, contextmanager
from itertools import chain

from sqlalchemy import Table

from ledger.audit.faults import bad_event
from ledger.errors import DamagedLogError, LedgerError, StorageError
from ledger.second_process import in_second_process
from ledger.store.backend import Row
from ledger.store.database import Database
from ledger.store.log import Record
from ledger.store.session import Session
from ledger.wording import Message
from projections.audit.stored_rows import in_pages, row_count, rows_in_order
from projections.building.rebuild import rebuild
from projections.building.tables import COMPARED

_EVENTS_WORTH_A_PROCESS = 10_000
_SQLITE_WORKS_IN_A_FORK = sys.platform != "darwin"  # Apple's build can crash there

# What replay raises for an event that no command could have produced at its position.
_REPLAY_ERRORS = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)


class Replayed:
    """The tables of a finished replay, each to be read once and to its end."""

    def __init__(self, pages: Iterator[list[Row]]) -> None:
        self._pages = pages
        [(self.row_count,)] = next(pages)

    def tables(self) -> Iterator[tuple[Table, Iterator[Row]]]:
        for table in COMPARED:
            yield table, chain.from_iterable(iter(self._pages.__next__, []))


@contextmanager
def replayed(records: Iterable[Record], count: int) -> Iterator[Replayed]:
    """A long log is replayed on a second processor, while this one reads and checks it."""
    plain = in_pages(map(tuple, records))  # tuples pickle several times faster than records
    forks = count >= _EVENTS_WORTH_A_PROCESS and _SQLITE_WORKS_IN_A_FORK
    try:
        with in_second_process(_pages, plain) if forks else closing(_pages(plain)) as pages:
            yield Replayed(pages)
    except ChildProcessError:
        raise StorageError("processes.replay_lost") from None


def replay(session: Session, records: Iterable[Row]) -> int:
    """As `rebuild`, for a log that may be forged, with valid hashes over impossible events."""
    reached = 0

    def tracked() -> Iterator[Row]:
        nonlocal reached
        for record in records:
            reached = record[0]
            yield record

    try:
        rebuild(session, tracked())
    except DamagedLogError as error:
        raise bad_event(
            Message("audit.event_damaged", sequence=error.sequence, fault=error.fault)
        ) from None
    except LedgerError:
        raise
    except (*_REPLAY_ERRORS, session.backend.integrity_error):
        # Rows are written in batches, so a clash among them shows a little late.
        raise bad_event(Message("audit.event_unplayable", sequence=reached)) from None
    return reached


def _pages(log: Iterator[list[Row]]) -> Generator[list[Row], None, None]:
    """The number of rows, and then each table's, with an empty page to end it."""
    with closing(Database.scratch()) as scratch, scratch.writing() as session:
        session.discard()
        replay(session, chain.from_iterable(log))
        yield [(sum(row_count(session, table) for table in COMPARED),)]
        for table in COMPARED:
            yield from in_pages(rows_in_order(session, table))
            yield []

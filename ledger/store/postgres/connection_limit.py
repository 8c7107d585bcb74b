"""The bound on the connections that one ledger opens, so that it cannot fill the server."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Semaphore, get_ident

from ledger.errors import StorageError
from ledger.store.waiting import LOCK_WAIT_SECONDS, SILENT_SECONDS, announce_wait


class ConnectionLimit:
    """Slots for a number of readers and for one writer. Other threads wait without a connection.

    The writer has a slot of its own, so writers that wait for the write lock never hold up a query.
    A thread that has a slot reads without a second one. Otherwise threads that each held a slot
    and needed another would wait for one another.
    """

    def __init__(self, readers: int, database: str) -> None:
        self._readers, self._writer = Semaphore(readers), Semaphore(1)
        self._database = database
        self._holders: list[int] = []

    @contextmanager
    def slot(self, *, for_writer: bool) -> Iterator[None]:
        thread = get_ident()
        if thread in self._holders and not for_writer:
            yield
            return
        slots = self._writer if for_writer else self._readers
        if not slots.acquire(timeout=SILENT_SECONDS):
            announce_wait(self._database, "waiting.lock" if for_writer else "waiting.connection")
            if not slots.acquire(timeout=LOCK_WAIT_SECONDS):
                code = "store.busy" if for_writer else "store.pool_exhausted"
                raise StorageError(code, database=self._database)
        self._holders.append(thread)
        try:
            yield
        finally:
            slots.release()
            self._holders.remove(thread)

"""How long the store waits for a lock or a connection, and what it logs meanwhile."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Timer

from ledger.wording import Message

LOCK_WAIT_SECONDS = 600
SILENT_SECONDS = 1

_logger = logging.getLogger("ledger.store")


def announce_wait(name: str, code: str = "waiting.lock") -> None:
    """Where logging is not set up, as on the command line, this goes to standard error."""
    _logger.warning("%s", Message(code, name=name))


@contextmanager
def announce_if_slow(name: str, code: str = "waiting.lock") -> Iterator[None]:
    """Announce a wait if the block is still running after `SILENT_SECONDS`."""
    timer = Timer(SILENT_SECONDS, announce_wait, [name, code])
    timer.start()
    try:
        yield
    finally:
        timer.cancel()

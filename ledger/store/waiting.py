"""How long the store waits for a lock or a connection, and what it logs meanwhile."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Timer

from ledger.wording import Message

LOCK_WAIT_SECONDS = 600
SILENT_SECONDS = 1

_logger = logging.getLogger("ledger.store")


def announce_wait(name: str) -> None:
    """Where logging is not set up, as on the command line, this goes to standard error."""
    _logger.warning("%s", Message("waiting.lock", name=name))


def announce_wait_for_connection(name: str) -> None:
    _logger.warning("%s", Message("waiting.connection", name=name))


def announce_wait_for_standby(name: str) -> None:
    _logger.warning("%s", Message("waiting.standby", name=name))


@contextmanager
def announce_if_slow(announce: Callable[[str], None], name: str) -> Iterator[None]:
    """Call `announce` if the block is still running after `SILENT_SECONDS`."""
    timer = Timer(SILENT_SECONDS, announce, [name])
    timer.start()
    try:
        yield
    finally:
        timer.cancel()

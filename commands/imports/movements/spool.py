"""Rows kept on disk and read back in time order, so a file of any order takes little memory."""

import heapq
import marshal
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from tempfile import TemporaryFile
from typing import Any

from ledger.errors import StorageError
from ledger.times import Instant

_ROWS_PER_PAGE = 250
_PAGES_SORTED_AT_ONCE = 80

Ticket = tuple[int, int]  # where a batch begins, and its size
Spooled = tuple[Instant, int, int, Any]  # as given to `add`


class Spool:
    def __init__(self) -> None:
        with _needing_room():
            self._file = TemporaryFile()  # noqa: SIM115  see `close`
        self._pages: list[Ticket] = []
        self._waiting: list[Spooled] = []
        self._previous: tuple[Instant, int] | None = None
        self._has_risen = self._has_fallen = self._needs_sorting = False

    def close(self) -> None:
        with suppress(OSError):  # on a full disk, flushing what is no longer wanted
            self._file.close()

    def add(self, at: Instant, precedence: int, row: int, content: Any) -> None:
        """Rows come as the file has them. Within one instant, a lower `precedence` goes first."""
        place, previous = (at, precedence), self._previous
        if previous and place != previous:
            self._has_risen |= at > previous[0]
            self._has_fallen |= at < previous[0]
            self._needs_sorting |= place < previous
        self._previous = place
        self._waiting.append((at, precedence, row, content))
        if len(self._waiting) >= _ROWS_PER_PAGE:
            self._flush()

    def in_order(self) -> Iterator[Spooled]:
        self._flush()
        if not self._needs_sorting:
            return self._rows(self._pages)
        # In a file that runs newest first, so do the rows of one second.
        direction = -1 if self._has_fallen and not self._has_risen else 1

        def place(each: Spooled) -> tuple[int, ...]:
            return each[0], each[1], each[2] * direction

        runs = (self._sorted(it, place) for it in _cut(self._pages, _PAGES_SORTED_AT_ONCE))
        return iter(heapq.merge(*map(self._rows, runs), key=place))

    def keep(self, batch: list[Any]) -> Ticket:
        """Put a batch aside, and give the ticket to fetch it with."""
        with _needing_room():
            ticket = self._file.seek(0, os.SEEK_END), self._file.write(marshal.dumps(batch))
            self._file.flush()
        return ticket

    def fetch(self, ticket: Ticket) -> Any:
        start, size = ticket
        self._file.seek(start)
        return marshal.loads(self._file.read(size))  # noqa: S302  written by `keep`

    def _flush(self) -> None:
        self._pages.append(self.keep(self._waiting))
        self._waiting.clear()

    def _rows(self, pages: Iterable[Ticket]) -> Iterator[Spooled]:
        return chain.from_iterable(map(self.fetch, pages))

    def _sorted(self, pages: list[Ticket], key: Callable[[Spooled], Any]) -> list[Ticket]:
        return list(map(self.keep, _cut(sorted(self._rows(pages), key=key), _ROWS_PER_PAGE)))


def _cut(items: list[Any], size: int) -> Iterator[list[Any]]:
    return (items[start : start + size] for start in range(0, len(items), size))


@contextmanager
def _needing_room() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StorageError("file.no_room", cause=error) from None

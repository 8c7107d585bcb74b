"""Rows kept on disk and read back in time order, so a file of any order takes little memory."""

import heapq
import marshal
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from operator import itemgetter
from tempfile import TemporaryFile
from typing import Any

from ledger.errors import StorageError
from ledger.times import Instant
from projections.as_of.paging import batched

_ROWS_PER_PAGE = 250
_PAGES_SORTED_AT_ONCE = 80

Extent = tuple[int, int]  # A batch's offset in the file, and its size.
Spooled = tuple[Instant, int, int, Any]  # The arguments of `add`.


class Spool:
    def __init__(self) -> None:
        with _reporting_full_disk():
            self._file = TemporaryFile()  # noqa: SIM115  see `close`
        self._pages: list[Extent] = []
        self._waiting: list[Spooled] = []
        self._last: list[Spooled] = []
        """The last row of the previous page, if there is one."""
        self._has_risen = self._has_fallen = self._needs_sorting = False

    def close(self) -> None:
        # A full disk cannot take the buffered rows, but they are no longer needed.
        with suppress(OSError):
            self._file.close()

    def add(self, at: Instant, precedence: int, row: int, content: Any) -> None:
        """Add rows in the file's order. Within one instant, a lower `precedence` is read first."""
        self._waiting.append((at, precedence, row, content))
        if len(self._waiting) >= _ROWS_PER_PAGE:
            self._flush()

    def in_order(self) -> Iterator[Spooled]:
        self._flush()
        if not self._needs_sorting:
            return self._rows(self._pages)
        # If the file is sorted newest first, the rows of one second are in that order too.
        direction = -1 if self._has_fallen and not self._has_risen else 1

        def place(each: Spooled) -> tuple[int, ...]:
            return each[0], each[1], each[2] * direction

        runs = (self._sorted(it, place) for it in batched(self._pages, _PAGES_SORTED_AT_ONCE))
        return iter(heapq.merge(*map(self._rows, runs), key=place))

    def keep(self, batch: list[Any]) -> Extent:
        """Write a batch to disk, and give the extent to fetch it by."""
        with _reporting_full_disk():
            extent = self._file.seek(0, os.SEEK_END), self._file.write(marshal.dumps(batch))
            self._file.flush()
        return extent

    def fetch(self, extent: Extent) -> Any:
        start, size = extent
        self._file.seek(start)
        return marshal.loads(self._file.read(size))  # noqa: S302  written by `keep`

    def _flush(self) -> None:
        rows = self._last + self._waiting
        times = [it[0] for it in rows]
        self._has_risen |= times != sorted(times, reverse=True)
        self._has_fallen |= times != sorted(times)
        self._needs_sorting |= rows != sorted(rows, key=itemgetter(0, 1))
        self._pages.append(self.keep(self._waiting))
        self._last, self._waiting = rows[-1:], []

    def _rows(self, pages: Iterable[Extent]) -> Iterator[Spooled]:
        return chain.from_iterable(map(self.fetch, pages))

    def _sorted(self, pages: list[Extent], key: Callable[[Spooled], Any]) -> list[Extent]:
        return list(map(self.keep, batched(sorted(self._rows(pages), key=key), _ROWS_PER_PAGE)))


@contextmanager
def _reporting_full_disk() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StorageError("file.no_room", cause=error) from None

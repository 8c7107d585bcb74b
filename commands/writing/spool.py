"""Keeping the parts of a batch for a second reading, in little memory."""

import pickle
from collections.abc import Iterator
from contextlib import suppress
from tempfile import SpooledTemporaryFile
from typing import Generic, TypeVar

from ledger.errors import StorageError

T = TypeVar("T")

_BYTES_KEPT_IN_MEMORY = 8_000_000


class BatchSpool(Generic[T]):
    """Append only before a reading, or after one that has reached the end."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(_BYTES_KEPT_IN_MEMORY)  # noqa: SIM115  see `close`
        self._count = 0

    def close(self) -> None:
        with suppress(OSError):  # A full disk can fail to flush data that is no longer needed.
            self._file.close()

    def append(self, part: T) -> None:
        try:
            pickle.dump(part, self._file)
        except OSError as error:
            raise StorageError("store.no_temporary_space", cause=error.strerror) from None
        self._count += 1

    def __iter__(self) -> Iterator[T]:
        self._file.seek(0)
        for _ in range(self._count):
            yield pickle.load(self._file)  # noqa: S301  written by `append`

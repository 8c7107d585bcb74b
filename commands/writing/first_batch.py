"""The batch that starts a SQLite ledger, which leaves no file behind unless it is accepted.

Deleting a file after a refusal is not safe, since another writer may have opened it. So the batch
runs in a draft, which then takes the ledger's name. If another writer took the name meanwhile, the
batch has to run again, after that writer's.
"""

import os
import pickle
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from tempfile import SpooledTemporaryFile

from commands.writing.read_ahead import Chunk
from ledger.atomic_files import sync_folder
from ledger.errors import StorageError

_BYTES_KEPT_IN_MEMORY = 8_000_000
_JOURNALS = ("-wal", "-journal")


class Replayable:
    """Chunks that can be read again from the start, even after a partial read."""

    def __init__(self, chunks: Iterator[Chunk]) -> None:
        self._unread = chunks
        self._kept = 0
        self._spool = SpooledTemporaryFile(_BYTES_KEPT_IN_MEMORY)  # noqa: SIM115  see `close`

    def close(self) -> None:
        with suppress(OSError):  # A full disk can fail to flush data that is no longer needed.
            self._spool.close()

    def __iter__(self) -> Iterator[Chunk]:
        self._spool.seek(0)
        for _ in range(self._kept):
            yield self._next_kept()
        for chunk in self._unread:
            self._keep(chunk)
            yield chunk

    def _keep(self, chunk: Chunk) -> None:
        try:
            pickle.dump(chunk.packed(), self._spool)
        except OSError as error:
            raise StorageError("store.no_temporary_space", cause=error.strerror) from None
        self._kept += 1

    def _next_kept(self) -> Chunk:
        return Chunk.unpacked(pickle.load(self._spool))  # noqa: S301  written by `_keep`


def adopt(draft: Path, path: Path) -> bool:
    """Give a closed draft the ledger's name, and say whether that could be done safely."""
    is_unfinished = any(Path(f"{draft}{suffix}").exists() for suffix in _JOURNALS)
    # SQLite would play the journal of an earlier database of this name into the new one.
    if is_unfinished or any(Path(f"{path}{suffix}").exists() for suffix in _JOURNALS):
        return False
    try:
        os.link(draft, path)  # unlike a rename, it fails if the name is taken
    except OSError:
        return False
    draft.unlink()
    sync_folder(path.parent)
    return True

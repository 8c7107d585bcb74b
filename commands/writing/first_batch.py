"""The batch that starts a SQLite ledger, which leaves no file behind unless it is accepted.

Deleting a file after a refusal is not safe, since another writer may have opened it. So the batch
runs in a draft, which then takes the ledger's name. If another writer took the name meanwhile, the
batch has to run again, after that writer's.
"""

import os
from collections.abc import Iterator
from pathlib import Path

from commands.writing.read_ahead import Chunk
from commands.writing.spool import BatchSpool
from ledger.atomic_files import sync_folder

_JOURNALS = ("-wal", "-journal")


def from_the_start(unread: Iterator[Chunk], read: BatchSpool[bytes]) -> Iterator[Chunk]:
    """All of a batch's chunks, even if an earlier run has taken some of them."""
    yield from map(Chunk.unpacked, read)
    for chunk in unread:
        read.append(chunk.packed())
        yield chunk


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

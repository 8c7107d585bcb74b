"""The transaction that starts a SQLite ledger, which leaves no file behind unless it commits.

Deleting a file after a refusal is not safe, since another writer may have opened it. So the
transaction runs in a draft, which then takes the ledger's name.
"""

import os
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import TypeVar

from ledger.atomic_files import draft_beside, sync_folder
from ledger.store.database import Database
from ledger.store.sqlite import SQLite, SQLiteDraft

T = TypeVar("T")

_JOURNALS = ("-wal", "-journal")


def start_in_draft(database: Database, write: Callable[[Database], T]) -> T | None:
    """None means that the ledger was not started here, so `write` must run on `database` itself."""
    backend = database.backend
    if not (isinstance(backend, SQLite) and backend.path and backend.is_missing()):
        return None
    path = backend.path.resolve()
    with draft_beside(path) as draft:
        with closing(Database(SQLiteDraft(draft))) as new:
            new.backend.name = backend.name
            result = write(new)
        return result if _adopt(draft, path) else None


def _adopt(draft: Path, path: Path) -> bool:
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

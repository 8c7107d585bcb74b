"""Writing a file whole or not at all, and never over another."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ledger.errors import InputError

PRIVATE = 0o600
PUBLIC = 0o644


def require_new(path: Path) -> None:
    if os.path.lexists(path):
        raise _exists(path)
    if not path.parent.is_dir():
        raise InputError("archive.no_folder", path=str(path.parent))


@contextmanager
def new_file(path: Path, mode: int) -> Iterator[Path]:
    """An empty draft beside `path`, which takes that name once it is complete and on disk."""
    require_new(path)
    with draft_beside(path) as draft:
        try:
            draft.touch(mode, exist_ok=False)
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(path)) from None
        yield draft
        _sync(draft, os.O_RDWR)
        _publish(draft, path)
    sync_folder(path.parent)


@contextmanager
def draft_beside(path: Path) -> Iterator[Path]:
    """An unused name in the same folder. Whatever has that name at the end is deleted."""
    draft = path.with_name(f".ime-ledger-{secrets.token_hex(8)}.partial")
    try:
        yield draft
    finally:
        for suffix in ("", "-wal", "-shm", "-journal"):  # a draft may be a SQLite database
            if os.path.lexists(leftover := f"{draft}{suffix}"):
                Path(leftover).unlink()


def sync_folder(folder: Path) -> None:
    with suppress(OSError):  # not every system can
        _sync(folder, os.O_RDONLY)


def write_new(path: Path, content: bytes, mode: int) -> None:
    with new_file(path, mode) as draft:
        draft.write_bytes(content)


def _publish(draft: Path, path: Path) -> None:
    try:
        os.link(draft, path)  # unlike a rename, it fails if the name was taken meanwhile
    except FileExistsError:
        raise _exists(path) from None
    except OSError:  # no hard links here, as on most memory sticks
        require_new(path)
        draft.rename(path)


def _sync(path: Path, flags: int) -> None:
    descriptor = os.open(path, flags)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _exists(path: Path) -> InputError:
    return InputError("archive.exists", path=str(path))

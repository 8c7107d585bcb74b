"""Writing commands that the user can paste into a shell."""

import os
import shlex
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from commands.internal_queries.base import InternalLedger


def command_line(books: InternalLedger, location: str, arguments: str) -> str:
    """An address is not printed, because it may contain a password."""
    return f"{_program()} --db {'URL' if books.is_at_address else _quoted(location)} {arguments}"


def _program() -> str:
    """The shell command that runs this program, even if its environment is not activated."""
    is_off_the_path = Path(sys.argv[0]).stem == "ime-ledger" and not shutil.which("ime-ledger")
    if not is_off_the_path:
        return "ime-ledger"
    paths = [sys.argv[0]]
    with suppress(ValueError):  # on Windows, no relative path leads to another drive
        paths.append(os.path.relpath(sys.argv[0]))
    return _quoted(min(paths, key=len))


def _quoted(path: str) -> str:
    if os.name == "nt":
        return f'"{path}"' if " " in path else path
    return shlex.quote(path)

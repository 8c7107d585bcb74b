"""The ids of imported commands. They are a stored format, so they never change.

An id is made from a row's values, never from the file's name, the row's place or its spelling. The
same fact therefore has the same id in any file.
"""

from datetime import date
from hashlib import sha256

from ledger.events.market import IMPORTED

_DIGITS = 24


def command_id(kind: str, *identity: object) -> str:
    """Line feeds can separate the parts, because the ledger refuses codes that contain one."""
    text = "\n".join(map(str, identity))
    return f"{IMPORTED}{kind}:{sha256(text.encode(errors='replace')).hexdigest()[:_DIGITS]}"


def movement_id(kind: str, day: date, *identity: object) -> str:
    """The day comes before the hash, which keeps a day's rows together in the log's index."""
    return command_id(f"{kind}:{day.isoformat()}", *identity)


def further_id(first_id: str, count: int) -> str:
    """For a row that shares its reference with an earlier row, and is a fact of its own."""
    return command_id("further", first_id, count)


def replacement_id(cancelled_id: str) -> str:
    """For a new fact whose usual id is taken, for example by a cancelled command."""
    return command_id("replacement", cancelled_id)

"""The ids of imported commands. They are a stored format: they never change.

An id comes from what a row says once it is read, never from the file's name, the row's place or
its spelling. So the same fact has the same id in any file, and the ledger skips it the second time.
"""

from datetime import date
from hashlib import sha256

from projections.as_of.cancellations import cancelled_among
from projections.as_of.view import AsOfView

_DIGITS = 24


def command_id(kind: str, *identity: object) -> str:
    """No part of `identity` holds a line feed: the ledger refuses codes that do."""
    text = "\n".join(map(str, identity))
    return f"import:{kind}:{sha256(text.encode(errors='replace')).hexdigest()[:_DIGITS]}"


def movement_id(kind: str, day: date, *identity: object) -> str:
    """The day comes before the hash, which keeps a day's rows together in the log's index."""
    return command_id(f"{kind}:{day.isoformat()}", *identity)


def further_id(first_id: str, count: int) -> str:
    """For a row that shares its reference with an earlier row, and is a fact of its own."""
    return command_id("further", first_id, count)


def replacement_id(cancelled_id: str) -> str:
    """For a new fact whose own id is spent, as by a command that was cancelled."""
    return command_id("replacement", cancelled_id)


def unspent_id(view: AsOfView, wanted: str) -> str:
    """The id itself or, if its command was cancelled, the first replacement that was not."""
    while cancelled_among(view, [wanted]):
        wanted = replacement_id(wanted)
    return wanted

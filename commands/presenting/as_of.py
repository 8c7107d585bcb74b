"""The two times of a file.

They are fixed, so that its parts agree and its heading can state them.
"""

from datetime import datetime
from typing import NamedTuple

from commands.facade import Ledger
from commands.queries.arguments import When
from ledger.times import datetime_of, now, parse_until


class FileAsOf(NamedTuple):
    """`known_at` is when the last known event was recorded."""

    at: datetime
    known_seq: int
    known_at: datetime | None

    @property
    def when(self) -> When:
        return When(at=self.at.isoformat(), known_seq=self.known_seq)


def file_as_of(books: Ledger, when: When) -> FileAsOf:
    known, at = books.sequence(**when), when.get("at")
    last = books.events(known - 1, limit=1) if known else []
    return FileAsOf(
        datetime_of(now() if at is None else parse_until(at)),
        known,
        last[0].recorded_at if last else None,
    )

"""Fixing both time axes, so that the parts of a page, a paged list or a file agree."""

from datetime import datetime
from typing import NamedTuple

from commands.facade import Ledger
from commands.query_arguments import When
from ledger.times import datetime_of, format_day, now, parse_until


class AsOf(NamedTuple):
    at: datetime
    known_seq: int

    @property
    def when(self) -> When:
        return When(at=self.at.isoformat(), known_seq=self.known_seq)

    @property
    def compact_day(self) -> str:
        """The day as a file's name gives it: 14020120."""
        return format_day(self.at.date()).replace("/", "")

    def known_at(self, books: Ledger) -> datetime | None:
        """When the last known event was recorded."""
        return books.events(self.known_seq - 1, limit=1)[0].recorded_at if self.known_seq else None


def fix_times(books: Ledger, when: When) -> AsOf:
    known, at = books.sequence(**when), when.get("at")
    return AsOf(datetime_of(now() if at is None else parse_until(at)), known)

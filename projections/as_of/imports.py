"""Which import, if any, recorded an event.

An import is one batch, and its first event is the receipt of the file. An id alone proves nothing,
since a user may give a command any id.
"""

from bisect import bisect_left
from typing import Any

from sqlalchemy import func, select

from ledger.events import Recorded
from ledger.events.market import IMPORTED, FileImported
from ledger.store import log
from ledger.store.schema import events
from ledger.store.sql import SqlStatement, number
from ledger.streams import MARKET_STREAM
from projections.as_of.log_events import events_at
from projections.as_of.view import AsOfView


class ImportLookup:
    """Reads the receipts from the newest back, and only as far as it is asked about."""

    def __init__(self, view: AsOfView) -> None:
        self._view = view
        self._positions: list[int] = []
        self._receipts: dict[int, Recorded] = {}

    def receipt_of(self, record: log.Record) -> Recorded | None:
        # If the clock stands still, two batches have the same time. The id then tells them apart.
        if not record.command_id.startswith(IMPORTED):
            return None
        receipt = self.last_before(record.sequence)
        if receipt and (receipt.recorded_at, receipt.actor) == (record.recorded_at, record.actor):
            return receipt
        return None

    def last_before(self, sequence: int) -> Recorded | None:
        if not self._positions or sequence <= self._positions[0]:
            found = [it for (it,) in self._view.rows(_receipts_since, sequence=sequence)]
            # A zero in front records that there is no earlier receipt to look for.
            self._positions = found if found and found[0] < sequence else [0, *found]
        position = self._positions[bisect_left(self._positions, sequence) - 1]
        if position and position not in self._receipts:
            [self._receipts[position]] = events_at(self._view.session, [position])
        return self._receipts.get(position)


@SqlStatement
def _receipts_since() -> Any:
    """The last receipt before a position, and all that follow it."""

    def is_receipt(table: Any) -> Any:
        return (table.c.stream == MARKET_STREAM) & (table.c.topic == FileImported.TOPIC)

    earlier = events.alias()
    last = (
        select(earlier.c.version)
        .where(is_receipt(earlier), earlier.c.sequence < number("sequence"))
        .order_by(earlier.c.version.desc())
        .limit(1)
    )
    is_wanted = events.c.version >= func.coalesce(last.scalar_subquery(), 0)
    return select(events.c.sequence).where(is_receipt(events), is_wanted).order_by(events.c.version)

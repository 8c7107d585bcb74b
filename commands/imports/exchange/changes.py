"""Which readings of one figure are changes, in whatever order the boards are imported."""

from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from ledger.times import BEGINNING, FOREVER, Instant


class Figure(NamedTuple):
    """A value from a time on, and the row that gave it. None is no published value."""

    at: Instant
    value: int | None
    row: int = 0


NOTHING = Figure(BEGINNING, None)


def changes_among(
    readings: Sequence[Figure],
    recorded: Callable[[Instant], Figure],
    next_board: Callable[[Instant], Instant | None],
) -> Iterator[Figure]:
    """Give the readings to record. They are in time order, and `recorded` gives the one in force.

    A board records nothing for a figure that has not changed. If an older board later adds a
    change, the newer board's figure must be recorded too, or the change would wrongly stay in
    force.
    """
    added = NOTHING
    for reading, following in zip_longest(readings, readings[1:]):
        known = recorded(reading.at)
        if reading.value != (added if added.at >= known.at else known).value:
            yield (added := reading)
        if added is NOTHING or (newer := next_board(reading.at)) is None:
            continue
        shown = recorded(newer)
        is_hidden = shown.at <= added.at and shown.value not in {None, added.value}
        if is_hidden and newer < (following.at if following else FOREVER):
            yield (added := Figure(newer, shown.value, reading.row))

"""The date that a daily report gives in its title, and not in its rows."""

import re
from datetime import date
from itertools import takewhile

from commands.imports.tables.cells.dates import read_date_and_time
from commands.imports.tables.cells.text import text_of
from commands.imports.tables.formats.grid import Grid
from commands.imports.tables.settings import DateOrder
from commands.imports.words import means
from ledger.errors import InputError

_DATE = re.compile(r"(\d{1,4}[/.-]\d{1,2}[/.-]\d{1,4}|\d{1,2} [^\W\d]+(?: ماه)? \d{4})")


def day_in_titles(grid: Grid, header_row: int, order: DateOrder | None) -> date | None:
    """Give nothing unless the titles name exactly one day, apart from the day of printing."""
    above = takewhile(lambda row: row[0] < header_row, grid.rows())
    days = set()
    for title in (grid.sheet or "", *(" ".join(map(text_of, cells)) for _, cells in above)):
        parts = _DATE.split(title)
        for label, written in zip(parts[::2], parts[1::2], strict=False):
            try:
                if not means(label, "date_of_printing"):
                    days.add(read_date_and_time(written, order).day)
            except InputError:
                return None
    return days.pop() if len(days) == 1 else None

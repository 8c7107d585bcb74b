"""Rows that a user names, as in "3,7-9"."""

import re

from commands.imports.tables.rows.parsing import ParsedRow
from ledger.errors import InputError
from ledger.text import fold

NO_ACCOUNT = "no-account"
_SPAN = re.compile(r"([0-9]{1,9})(?:-([0-9]{1,9}))?")


def parts_of(given: str | None) -> list[str]:
    return re.findall(r"[^\s,،]+", fold(given or "").lower())


def span_of(part: str) -> range:
    """The rows of "3" or "7-9". Any other text gives none."""
    match = _SPAN.fullmatch(part)
    return range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)


class LeaveOut:
    """The rows that `--leave-out` names."""

    def __init__(self, given: str | None) -> None:
        parts = parts_of(given)
        self._without_account = NO_ACCOUNT in parts
        self._spans = {it: span_of(it) for it in parts if it != NO_ACCOUNT}
        self._unused = dict(self._spans)

    def has_number(self, row: int) -> bool:
        parts = [part for part, span in self._spans.items() if row in span]
        for part in parts:
            self._unused.pop(part, None)
        return bool(parts)

    def lacks_account(self, record: ParsedRow) -> bool:
        return self._without_account and "cell.no_account" in record.problem_codes

    def finish(self) -> None:
        """A mistyped number must not pass, since the row that was meant would be booked."""
        if self._unused:
            raise InputError("file.no_such_rows", field="leave_out", text=next(iter(self._unused)))

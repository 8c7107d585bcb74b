"""A file's problems, reported together so that the user can correct them all at once."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Literal, NamedTuple

from commands.imports.tables.limits import MAX_PROBLEMS
from ledger.errors import InputError
from ledger.wording import Language, Message, entry_of, said, say

_ROWS_NAMED = 8


class RowProblem(NamedTuple):
    """A refused row, numbered as an editor or a spreadsheet shows it."""

    row: int
    column: str | None
    message: str


def message_of(error: InputError) -> str:
    """Turn an error into a message that can still be shown in either language."""
    if entry_of(error.code) is None:
        return str(error)
    return Message(error.code, field=error.field, **error.figures)


class FileError(InputError):
    """A refused file, with the problems found in its rows."""

    def __init__(self, problems: Iterable[RowProblem]) -> None:
        ordered = sorted(problems, key=lambda problem: problem.row)
        super().__init__("file.refused")
        self.args = (ordered,)
        self.problems = tuple(ordered[:MAX_PROBLEMS])

    def words(self, language: Language = "en") -> str:
        rows_by_cause: dict[tuple[str | None, str], list[int]] = defaultdict(list)
        for row, column, message in self.problems:
            rows_by_cause[column, message].append(row)
        lines = []
        for (column, message), rows in rows_by_cause.items():
            place = name_rows(rows)
            if column:
                place = Message("file.in_column", rows=place, header=column)
            lines.append(f"{place.words(language)}: {said(message, language)}")
        if len(self.problems) == MAX_PROBLEMS:
            lines.append(say("file.list_stops", language, most=MAX_PROBLEMS))
        return "\n".join(lines)


def name_rows(rows: list[int]) -> Message:
    code = "file.rows" if len(rows) > 1 else "file.row"
    return Message(code, rows=name_first(rows, _ROWS_NAMED))


def name_first(items: Sequence[object], most: int) -> str:
    named = ", ".join(map(str, items[:most]))
    if len(items) <= most:
        return named
    return Message("file.and_more", named=named, more=len(items) - most)


def joined(items: Sequence[str], word: Literal["and", "or"]) -> str:
    return reduce(lambda first, second: Message(f"file.{word}", first=first, second=second), items)

"""A file as a stream of parsed rows, with a record of every row that was skipped."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from commands.imports.tables import limits
from commands.imports.tables.cells.text import read_name, text_of
from commands.imports.tables.formats.detection import open_grids, unchanged_file
from commands.imports.tables.formats.grid import Cell, Grid
from commands.imports.tables.headers.binding import find_header, several_sheets
from commands.imports.tables.headers.columns import Column, Header
from commands.imports.tables.headers.detection import filled_rows
from commands.imports.tables.layout import IGNORE, Layout
from commands.imports.tables.options import ReadOptions
from commands.imports.tables.problems import FileError, RowProblem, message_of
from commands.imports.tables.rows.ambiguous_columns import AmbiguousColumns
from commands.imports.tables.rows.context_checks import ContextChecks
from commands.imports.tables.rows.footers import Footers, label_like_a_total, total_label
from commands.imports.tables.rows.parsing import ParsedRow, RecordReader
from ledger.errors import InputError
from ledger.wording import Message

Progress = Callable[[str, int, int], None]
"""Called with the stage, the rows done and about how many there are."""

ROWS_PER_PROGRESS = 2_000
_LONGEST_EXCERPT = 120


@dataclass(frozen=True)
class SkippedRow:
    row: int
    reason: str
    text: str


@dataclass(frozen=True)
class TableSummary:
    """How a file was understood."""

    sha256: str
    format: str
    sheet: str | None
    header_row: int
    columns: tuple[Column, ...]
    rows: int
    """Rows of data."""
    skipped: tuple[SkippedRow, ...]
    unread: tuple[str, ...] = ()
    """The headers of the columns that were neither read nor checked against."""


class Table:
    """Yields the good rows once, and gathers the problems of the others in `problems`."""

    def __init__(self, header: Header, layout: Layout, options: ReadOptions, sha256: str) -> None:
        self.problems: list[RowProblem] = []
        self.options = options
        self.control_columns = header.control_columns
        self.unbound_columns = [column for column in header.columns if not column.field]
        """The columns of a record's `unread` cells."""
        control_numbers = {it.number for group in header.control_columns.values() for it in group}
        self.unknown_columns = [
            it for it in self.unbound_columns if it.number not in control_numbers
        ]
        """The unbound columns that are not control columns either."""
        self.remarks: list[SkippedRow] = []
        """Titles and footers, with their full text."""
        self.balance_rows: list[tuple[int, Sequence[Cell]]] = []
        self.grid = header.grid
        self._header = header
        self._ambiguous_columns = AmbiguousColumns(header, layout, options)
        self._sha256 = sha256
        self._reader = RecordReader(header, layout, options)
        self._footers = Footers(header, layout, options)
        self._skipped: list[SkippedRow] = []
        self._possible_footers: list[tuple[SkippedRow, list[RowProblem]]] = []
        self.rows_read = 0
        self._context_checks = ContextChecks(header, layout, options)
        self.notes = self._context_checks.notes
        for grid in header.other_sheets:
            if self._holds_data(grid):
                raise several_sheets([header.grid, grid], layout)
            self.notes.append(Message("file.sheet_not_read", sheet=grid.sheet))

    @property
    def summary(self) -> TableSummary:
        header = self._header
        skipped = tuple(sorted(set(self._skipped), key=lambda skip: skip.row))
        groups = (group for name, group in self.control_columns.items() if name != IGNORE)
        checked = {it.number: it for group in groups for it in group}
        named = (checked.get(column.number, column) for column in header.columns)
        columns = tuple(column for column in named if column.header or column.field)
        unread = tuple(column.header for column in columns if not column.field)
        return TableSummary(
            self._sha256,
            self.grid.description,
            self.grid.sheet,
            header.row,
            columns,
            self.rows_read,
            skipped,
            unread,
        )

    @property
    def titles(self) -> list[str]:
        """The sheet's name and the lines above the header."""
        return [self.grid.sheet or "", *(it.text for it in self.remarks if it.reason == "title")]

    @property
    def default_time(self) -> str | None:
        """The time of day that the user gave for a file without a time column."""
        return None if self.has("time") else text_of(self.options.defaults.get("time", "")) or None

    def has(self, field: str) -> bool:
        return field in self._reader.headers

    def column(self, field: str) -> Column | None:
        return next((column for column in self._header.columns if column.field == field), None)

    def records(self, progress: Progress | None = None) -> Iterator[ParsedRow]:
        grid = self.grid
        for seen, (row, cells) in enumerate(filled_rows(grid), start=1):
            if progress and seen % ROWS_PER_PROGRESS == 0:
                progress("Reading", row, max(row, grid.height))
            if row < self._header.row:
                self._skip_remark(row, "title", cells)
            elif row > self._header.row and (record := self._read(row, cells)):
                yield record
            if len(self.problems) >= limits.MAX_PROBLEMS:
                raise FileError(self.problems)
        if progress:
            progress("Reading", grid.height, grid.height)
        if self._reader.has_bare_times:
            self._context_checks.require_known_zone()
        self._skipped += [footer for footer, _ in self._possible_footers]

    def feed(self, take: Callable[[ParsedRow], None], progress: Progress | None = None) -> None:
        """Pass each valid row to `take`. If that raises an `InputError`, the row is refused."""
        for record in self.records(progress):
            try:
                take(record)
            except InputError as error:
                self.refuse(record.row, error)

    def skip(self, row: int, reason: str, text: str) -> None:
        self._skipped.append(SkippedRow(row, _worded(reason), text))

    def leave_out(self, record: ParsedRow, reason: str) -> None:
        self.skip(record.row, reason, _as_text(record.cells)[:_LONGEST_EXCERPT])

    def refuse(self, row: int, error: InputError) -> None:
        column = self._reader.headers.get(error.field or "")
        self.problems.append(RowProblem(row, column, message_of(error)))
        if len(self.problems) >= limits.MAX_PROBLEMS:
            raise FileError(self.problems)

    def drop_problems(self, is_left_out: Callable[[int, Sequence[Cell]], bool]) -> None:
        """Forget the problems of refused rows that turn out not to be needed."""
        if refused := {problem.row for problem in self.problems}:
            rows = ((row, cells) for row, cells in self.grid.rows() if row in refused)
            left_out = {row for row, cells in rows if is_left_out(row, cells)}
            self.problems[:] = [it for it in self.problems if it.row not in left_out]

    def require_no_problems(self) -> None:
        if self.problems:
            raise FileError(self.problems)

    def _holds_data(self, grid: Grid) -> bool:
        """Whether the table goes on in another sheet, without its header."""
        rows = islice(filled_rows(grid), limits.MAX_TITLE_ROWS)
        outcomes = (self._reader.read(*row) for row in rows)
        return any(isinstance(each, ParsedRow) and each.when for each in outcomes)

    def _read(self, row: int, cells: Sequence[Cell]) -> ParsedRow | None:
        outcome = self._reader.read(row, cells)
        if not isinstance(outcome, ParsedRow):
            self._classify_unparsed(row, cells, outcome)
            return None
        if self._footers.is_total_that_parses(cells):
            self._skip_total(row, cells)
            return None
        if label := total_label(outcome.unread):
            if self._footers.adds_up(cells):
                self._skip_total(row, cells)
            else:
                self.refuse(row, InputError("file.false_total", label=label))
            return None
        if (label := label_like_a_total(outcome.unread)) and self._footers.adds_up(cells):
            self._footers.start_section()
            self.refuse(row, InputError("file.may_be_total", label=label))
            return None
        while self._possible_footers:  # Data follows these rows, so they were not footers.
            self.problems += self._possible_footers.pop()[1]
        self.rows_read += 1
        self._footers.count(outcome)
        self._ambiguous_columns.check(outcome)
        self._context_checks.check_data(row, cells, outcome.unread)
        return outcome

    def _classify_unparsed(
        self, row: int, cells: Sequence[Cell], problems: list[RowProblem]
    ) -> None:
        first, *others = filter(None, map(text_of, cells))
        if not others and len(problems) > 1:
            problems = [RowProblem(row, None, Message("file.lone_cell", text=first))]
        if (reason := self._footers.kind_between_rows(cells)) == "total":
            self._skip_total(row, cells)
        elif reason:
            self._skip_remark(row, reason, cells)
        elif self._footers.is_balance(cells):
            self.balance_rows.append((row, cells))
            self._skip_remark(row, "balance", cells)
        elif len(self._possible_footers) < limits.MAX_TITLE_ROWS and (
            reason := self._footers.kind_after_data(cells)
        ):
            self._possible_footers.append((self._remark(row, reason, cells), problems))
        else:
            self.problems += problems

    def _skip_total(self, row: int, cells: Sequence[Cell]) -> None:
        # With a type column, a total may be of either direction, or net.
        if not self.has("type") and self._footers.disagrees(cells):
            self.notes.append(Message("file.total_differs", row=row))
        self._footers.start_section()
        self._skip_remark(row, "total", cells)

    def _skip_remark(self, row: int, reason: str, cells: Sequence[Cell]) -> None:
        self._skipped.append(self._remark(row, reason, cells))

    def _remark(self, row: int, reason: str, cells: Sequence[Cell]) -> SkippedRow:
        text = _as_text(cells)
        if reason != "repeated header":
            self._context_checks.check_remark(row, text)
            self.remarks.append(SkippedRow(row, reason, text))
        return SkippedRow(row, _worded(reason), text[:_LONGEST_EXCERPT])


def _as_text(cells: Sequence[Cell]) -> str:
    return " | ".join(filter(None, map(read_name, cells)))


def _worded(reason: str) -> Message:
    return Message(f"skipped.{reason.replace(' ', '_')}")


@contextmanager
def open_table(path: Path, layout: Layout, options: ReadOptions) -> Iterator[Table]:
    layout.check(options)
    with unchanged_file(path) as sha256, open_grids(path, options) as grids:
        yield Table(find_header(grids, layout, options), layout, options, sha256)

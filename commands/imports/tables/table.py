"""A file as a stream of parsed rows, with a record of every row that was skipped."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, starmap

from commands.imports.tables import limits
from commands.imports.tables.cells.text import Cell, read_name, text_of
from commands.imports.tables.headers.binding import several_sheets
from commands.imports.tables.headers.detection import filled_rows
from commands.imports.tables.options import NO_ACCOUNT, ReadOptions, RowSelection
from commands.imports.tables.problems import FileError, RowProblem, message_of, name_rows
from commands.imports.tables.rows.context_checks import AmbiguousColumns, ContextChecks
from commands.imports.tables.rows.footers import Footers, label_like_a_total, total_label
from commands.imports.tables.rows.parsing import ParsedRow, RecordReader
from commands.imports.tables.schema import IGNORE, Column, Header, Schema
from ledger.errors import InputError
from ledger.wording import Message
from projections.audit.layouts import SavedLayout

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
    layout: str | None = None
    """The name of the saved layout by which it was read."""


class Table:
    """Yields the good rows once, and gathers the problems of the others in `problems`."""

    def __init__(self, header: Header, schema: Schema, options: ReadOptions, sha256: str) -> None:
        self.problems: list[RowProblem] = []
        self.options = options
        self.layout: SavedLayout | None = None
        self.header_texts = [column.header for column in header.columns]
        self.control_columns = header.control_columns
        self.unbound_columns = [column for column in header.columns if not column.field]
        """The columns of a record's `unread` cells."""
        controls = {it.number for group in header.control_columns.values() for it in group}
        self.unknown_columns = [it for it in self.unbound_columns if it.number not in controls]
        """The unbound columns that are not control columns either."""
        self.remarks: list[SkippedRow] = []
        """Titles and footers, with their full text."""
        self.balance_rows: list[tuple[int, Sequence[Cell]]] = []
        self.exclusions: list[Callable[[ParsedRow], bool]] = []
        """Tests for rows that are not wanted. The problems of such a row do not matter."""
        self.left_out: list[ParsedRow] = []
        """The rows that the user left out."""
        self._leave_out = RowSelection(options.leave_out, NO_ACCOUNT)
        self._marked_rows_read: dict[str, list[int]] = defaultdict(list)
        self.header = header
        self._ambiguous_columns = AmbiguousColumns(header, options)
        self._sha256 = sha256
        self.reader = RecordReader(header, schema, options)
        self._footers = Footers(header, schema, options)
        self._skipped: list[SkippedRow] = []
        self._possible_footers: list[tuple[SkippedRow, list[RowProblem]]] = []
        self.rows_read = 0
        self._context_checks = ContextChecks(header, schema, options)
        self.notes = self._context_checks.notes
        for grid in header.other_sheets:
            rows = starmap(self.reader.read, islice(filled_rows(grid), limits.MAX_TITLE_ROWS))
            if any(it.when and not it.problems for it in rows):  # The table goes on there.
                raise several_sheets([header.grid, grid], schema)
            self.notes.append(Message("file.sheet_not_read", sheet=grid.sheet))

    @property
    def summary(self) -> TableSummary:
        groups = (group for name, group in self.control_columns.items() if name != IGNORE)
        checked = {it.number: it for group in groups for it in group}
        named = (checked.get(column.number, column) for column in self.header.columns)
        columns = tuple(column for column in named if column.header or column.field)
        return TableSummary(
            self._sha256,
            self.header.grid.description,
            self.header.grid.sheet,
            self.header.row,
            columns,
            self.rows_read,
            skipped=tuple(sorted(set(self._skipped), key=lambda skip: skip.row)),
            unread=tuple(column.header for column in columns if not column.field),
            layout=self.layout.name if self.layout else None,
        )

    @property
    def titles(self) -> list[str]:
        """The sheet's name and the lines above the header."""
        lines = [it.text for it in self.remarks if it.reason == "title"]
        return [self.header.grid.sheet or "", *lines]

    @property
    def default_time(self) -> str | None:
        """The time of day that the user gave for a file without a time column."""
        return None if self.has("time") else text_of(self.options.defaults.get("time", "")) or None

    def has(self, field: str) -> bool:
        return field in self.reader.headers

    def column(self, field: str) -> Column | None:
        return next((column for column in self.header.columns if column.field == field), None)

    def records(self, progress: Progress | None = None) -> Iterator[ParsedRow]:
        grid = self.header.grid
        for seen, (row, cells) in enumerate(filled_rows(grid), start=1):
            if progress and seen % ROWS_PER_PROGRESS == 0:
                progress("Reading", row, max(row, grid.height))
            if row < self.header.row:
                self._skip_remark(row, "title", cells)
            elif row > self.header.row and (record := self._read(row, cells)):
                for mark in grid.row_marks.get(row, ()):
                    self._marked_rows_read[mark].append(row)
                yield record
            if len(self.problems) >= limits.MAX_PROBLEMS:
                raise FileError(self.problems)
        if progress:
            progress("Reading", grid.height, grid.height)
        self._finish()

    def _finish(self) -> None:
        for part, span in self._leave_out.spans.items():
            # A mistyped number must not pass, since the row that was meant would be booked.
            if not any(it.row in span for it in self.left_out):
                raise InputError("file.no_such_rows", field="leave_out", text=part)
        if self.reader.has_bare_times:
            self._context_checks.require_known_zone()
        self._skipped += [footer for footer, _ in self._possible_footers]
        if self.reader.is_dated_by_title:
            self.notes.append(Message("file.dated_by_title", day=self.header.title_day))
        for mark, rows in sorted(self._marked_rows_read.items()):
            self.notes.append(Message(f"file.{mark}_rows", rows=name_rows(rows)))

    def feed(self, take: Callable[[ParsedRow], None], progress: Progress | None = None) -> None:
        """Pass each valid row to `take`. If that raises an `InputError`, the row is refused."""
        for record in self.records(progress):
            try:
                take(record)
            except InputError as error:
                self.refuse(record.row, error)

    def skip_repeat(self, row: int, first_row: int, subject: str) -> None:
        text = Message("imported.as_in_row", subject=subject, row=first_row)
        self._skipped.append(SkippedRow(row, Message("skipped.repeated_row"), text))

    def leave_out(self, record: ParsedRow, reason: str) -> None:
        self._skipped.append(_skipped(record.row, reason, _as_text(record.cells)))

    def refuse(self, row: int, error: InputError) -> None:
        column = self.reader.headers.get(error.field or "")
        self.problems.append(RowProblem(row, column, message_of(error)))
        if len(self.problems) >= limits.MAX_PROBLEMS:
            raise FileError(self.problems)

    def require_no_problems(self) -> None:
        if self.problems:
            raise FileError(self.problems)

    def _read(self, row: int, cells: Sequence[Cell]) -> ParsedRow | None:
        record = self.reader.read(row, cells)
        if self._leave_out.spans and row in self._leave_out:
            self._leave_out_as_asked(record)
        elif record.problems:
            self._classify_unparsed(record)
        elif not self._is_total(record):
            while self._possible_footers:  # Data follows these rows, so they were not footers.
                self.problems += self._possible_footers.pop()[1]
            self.rows_read += 1
            self._footers.count(record)
            self._ambiguous_columns.check(record)
            self._context_checks.check_data(record)
            return None if self._is_excluded(record) else record
        return None

    def _is_excluded(self, record: ParsedRow) -> bool:
        return any(excludes(record) for excludes in self.exclusions)

    def _leave_out_as_asked(self, record: ParsedRow) -> None:
        self._footers.count(record)  # The file's totals include the row.
        self.left_out.append(record)
        self.leave_out(record, "left out")

    def _is_total(self, record: ParsedRow) -> bool:
        """Skip or refuse a row that parses as data, but is or may be a total."""
        row, cells, label = record.row, record.cells, total_label(record.unread)
        if self._footers.is_total_that_parses(cells) or (label and self._footers.adds_up(cells)):
            self._skip_total(row, cells)
        elif label:
            self.refuse(row, InputError("file.false_total", label=label))
        elif (label := label_like_a_total(record.unread)) and self._footers.adds_up(cells):
            self._footers.start_section()
            self.refuse(row, InputError("file.may_be_total", label=label))
        else:
            return False
        return True

    def _classify_unparsed(self, record: ParsedRow) -> None:
        row, cells, problems = record.row, record.cells, list(record.problems)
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
        elif self._leave_out.has_keyword and "cell.no_account" in record.problem_codes:
            self._leave_out_as_asked(record)
        elif self._is_excluded(record):
            self._footers.count(record)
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
        return _skipped(row, reason, text)


def _as_text(cells: Sequence[Cell]) -> str:
    return " | ".join(filter(None, map(read_name, cells)))


def _skipped(row: int, reason: str, text: str) -> SkippedRow:
    return SkippedRow(row, Message(f"skipped.{reason.replace(' ', '_')}"), text[:_LONGEST_EXCERPT])

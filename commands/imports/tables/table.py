"""A file as a stream of parsed rows, with a record of every row that was skipped."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, islice, starmap

from commands.imports.tables import limits
from commands.imports.tables.cells.text import Cell, read_name, text_of
from commands.imports.tables.headers.binding import several_sheets
from commands.imports.tables.headers.detection import filled_rows
from commands.imports.tables.options import NO_ACCOUNT, ReadOptions, RowSelection
from commands.imports.tables.problems import FileError, RowProblem, message_of, name_rows
from commands.imports.tables.rows.context_checks import AmbiguousColumns, ContextChecks
from commands.imports.tables.rows.footers import Footers
from commands.imports.tables.rows.parsing import ParsedRow, RowReader
from commands.imports.tables.schema import IGNORE, Column, Header, Schema
from ledger.errors import InputError
from ledger.wording import Message
from projections.audit.layouts import SavedLayout

Progress = Callable[[str, int, int], None]
"""Called with the stage, the rows done and about how many there are."""

_ROWS_PER_PROGRESS = 2_000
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
    """Passes on the good rows once, and gathers the problems of the others in `problems`."""

    def __init__(self, header: Header, schema: Schema, options: ReadOptions, sha256: str) -> None:
        self.header, self.options = header, options
        self.reader = RowReader(header, schema, options)
        self.problems: list[RowProblem] = []
        self.rows_read = 0
        self.layout: SavedLayout | None = None
        self.header_texts = [column.header for column in header.columns]
        self.control_columns = header.control_columns
        self.unbound_columns = [column for column in header.columns if not column.field]
        controls = {it.number for group in header.control_columns.values() for it in group}
        self.unknown_columns = [it for it in self.unbound_columns if it.number not in controls]
        """The unbound columns that are not control columns either."""
        self.remarks: list[SkippedRow] = []
        """Titles and footers, with their full text."""
        self.balance_rows: list[ParsedRow] = []
        self.exclusions: list[Callable[[ParsedRow], bool]] = []
        """Tests for rows that are not wanted. The problems of such a row do not matter."""
        self.left_out: list[ParsedRow] = []
        """The rows that the user left out."""
        self._sha256 = sha256
        self._leave_out = RowSelection(options.leave_out, NO_ACCOUNT)
        self._marked_rows_read: dict[str, list[int]] = defaultdict(list)
        self._footers = Footers(header, schema)
        self._skipped: list[SkippedRow] = []
        self._footer_problems: list[Sequence[RowProblem]] = []
        """Those of each row that was taken for a footer. They count if more data follows."""
        self._context_checks = ContextChecks(header, schema, options)
        self.notes = self._context_checks.notes
        checks = AmbiguousColumns(header, options), self._context_checks
        self._row_checks = [it.check_row for it in checks if it.applies_to_rows]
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

    def feed(self, take: Callable[[ParsedRow], None], progress: Progress | None = None) -> None:
        """Pass each valid row to `take`. If that raises an `InputError`, the row is refused."""
        grid, header_row = self.header.grid, self.header.row
        for seen, (row, cells) in enumerate(filled_rows(grid), start=1):
            if progress and seen % _ROWS_PER_PROGRESS == 0:
                progress("Reading", row, max(row, grid.height))
            if row < header_row:
                self._skip_remark(row, "title", cells)
            elif row > header_row and self._accepts(record := self.reader.read(row, cells)):
                for mark in grid.row_marks.get(row, ()):
                    self._marked_rows_read[mark].append(row)
                try:
                    take(record)
                except InputError as error:
                    self.refuse(row, error)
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
        if self.reader.is_dated_by_title:
            self.notes.append(Message("file.dated_by_title", day=self.header.title_day))
        for mark, rows in sorted(self._marked_rows_read.items()):
            self.notes.append(Message(f"file.{mark}_rows", rows=name_rows(rows)))

    def skip_repeat(self, row: int, first_row: int, subject: str) -> None:
        text = Message("imported.as_in_row", subject=subject, row=first_row)
        self._skipped.append(SkippedRow(row, Message("skipped.repeated_row"), text))

    def leave_out(self, record: ParsedRow, reason: str) -> None:
        self._skip(record.row, reason, _as_text(record.cells))

    def refuse(self, row: int, error: InputError) -> None:
        column = self.reader.headers.get(error.field or "")
        self._add_problems([RowProblem(row, column, message_of(error))])

    def require_no_problems(self) -> None:
        if self.problems:
            raise FileError(self.problems)

    def _add_problems(self, problems: Iterable[RowProblem]) -> None:
        self.problems += problems
        if len(self.problems) >= limits.MAX_PROBLEMS:
            raise FileError(self.problems)

    def _accepts(self, record: ParsedRow) -> bool:
        """Whether a row is data that is wanted. Any other row is skipped or refused here."""
        may_be_total = record.unread or self._footers.undated_accounts
        if self._leave_out.spans and record.row in self._leave_out:
            self._leave_out_as_asked(record)
        elif record.problems:
            self._classify_unparsed(record)
        elif not (may_be_total and self._skip_if_total(record)):
            if self._footer_problems:
                self._add_problems(chain(*self._footer_problems))
                self._footer_problems.clear()
            self.rows_read += 1
            self._footers.count(record)
            for check in self._row_checks:
                check(record)
            return not self._is_excluded(record)
        return False

    def _is_excluded(self, record: ParsedRow) -> bool:
        for excludes in self.exclusions:  # noqa: SIM110  a generator for each row is slower
            if excludes(record):
                return True
        return False

    def _leave_out_as_asked(self, record: ParsedRow) -> None:
        self._footers.count(record)  # The file's totals include the row.
        self.left_out.append(record)
        self.leave_out(record, "left out")

    def _skip_if_total(self, record: ParsedRow) -> bool:
        """Skip a row that parses as data but is a total, and refuse one that may be."""
        try:
            is_total = self._footers.is_total(record)
        except InputError as error:
            self.refuse(record.row, error)
            return True
        if is_total:
            self._skip_between_rows(record, "total")
        return is_total

    def _classify_unparsed(self, record: ParsedRow) -> None:
        problems = record.problems
        first, *others = filter(None, map(text_of, record.cells))
        if not others and len(problems) > 1:
            problems = [RowProblem(record.row, None, Message("file.lone_cell", text=first))]
        may_be_footer = len(self._footer_problems) < limits.MAX_TITLE_ROWS
        if reason := self._footers.kind_between_rows(record):
            self._skip_between_rows(record, reason)
        elif may_be_footer and (reason := self._footers.kind_after_data(record)):
            self._skip_remark(record.row, reason, record.cells)
            self._footer_problems.append(problems)
        elif self._leave_out.has_keyword and "cell.no_account" in record.problem_codes:
            self._leave_out_as_asked(record)
        elif self._is_excluded(record):
            self._footers.count(record)
        else:
            self._add_problems(problems)

    def _skip_between_rows(self, record: ParsedRow, reason: str) -> None:
        if reason == "balance":
            self.balance_rows.append(record)
        elif reason == "total":
            # With a type column, a total may be of either direction, or net.
            if not self.has("type") and self._footers.disagrees(record):
                self.notes.append(Message("file.total_differs", row=record.row))
            self._footers.start_section()
        self._skip_remark(record.row, reason, record.cells)

    def _skip_remark(self, row: int, reason: str, cells: Sequence[Cell]) -> None:
        text = _as_text(cells)
        if reason != "repeated header":
            self._context_checks.check_remark(row, text)
            self.remarks.append(SkippedRow(row, reason, text))
        self._skip(row, reason, text)

    def _skip(self, row: int, reason: str, text: str) -> None:
        label = Message(f"skipped.{reason.replace(' ', '_')}")
        self._skipped.append(SkippedRow(row, label, text[:_LONGEST_EXCERPT]))


def _as_text(cells: Sequence[Cell]) -> str:
    return " | ".join(filter(None, map(read_name, cells)))

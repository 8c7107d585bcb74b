"""Turning one row of cells into a record of values."""

import re
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

from commands.imports.tables.cells.dates import (
    MIDNIGHT,
    DateAndTime,
    has_offset,
    with_offset,
    zone_named,
)
from commands.imports.tables.cells.readers import cell_reader
from commands.imports.tables.cells.text import Cell, labels_among, text_of
from commands.imports.tables.options import ReadOptions
from commands.imports.tables.problems import RowProblem, message_of
from commands.imports.tables.schema import Column, Header, Schema
from ledger.errors import InputError
from ledger.times import Instant, format_day, parse_time
from ledger.wording import Message

_NOTHING = DateAndTime()
_GROUP_OF_THOUSANDS = re.compile(r"\d{3}(\.\d+)?")
_SPLIT_AMOUNT = re.compile(r"-?[1-9]\d{0,2},000")


class ParsedRow(NamedTuple):
    row: int
    values: dict[str, Any]
    """By field. A field that is blank or unreadable, or has no column, is None."""
    when: Instant | date | None
    """The fields `date` and `time` together: a day where the row gives no time of day."""
    unread: Sequence[str]
    """The texts in the columns that no field claims, without blanks and plain figures."""
    cells: Sequence[Cell]
    """At least one for each column."""
    problems: Sequence[RowProblem]

    @property
    def problem_codes(self) -> set[str | None]:
        return {getattr(it.message, "code", None) for it in self.problems}

    def cell(self, column: Column) -> Cell:
        return self.cells[column.number - 1]


class RowReader:
    def __init__(self, header: Header, schema: Schema, options: ReadOptions) -> None:
        self.headers = {field.name: column.header for column, field in header.fields.items()}
        self._separator, self._width = header.grid.separator, len(header.columns)
        self._named_width = max(it.number for it in header.columns if it.header or it.field)
        self._unread = [column.number - 1 for column in header.columns if not column.field]
        self._numbers = header.indexes_of("count", "money")
        amounts = header.indexes_of("money")
        self._amounts_before_unread = [it for it in amounts if it + 1 in self._unread]
        self._readers = [
            (field.name, column.number - 1, cell_reader(field, column.unit, options))
            for column, field in header.fields.items()
        ]
        # Each group is reported under the first of its fields that has a column.
        self._required = [
            (next((it for it in group if it in self.headers), group[0]), group)
            for group in schema.required
        ]
        self._redundant = {
            field.name
            for field in header.fields.values()
            if field.redundant_with and self.headers.keys() >= set(field.redundant_with)
        }
        self._zone = zone_named(options.timezone) if options.timezone else None
        self.has_bare_times = False
        """Whether some row's time had no offset."""
        self._title_day = None if "date" in self.headers else header.title_day
        self.is_dated_by_title = False
        self.constants = {
            field.name: cell_reader(field, options.unit, options)("")
            for field in schema.fields
            if field.name not in self.headers
        }
        """The values of the fields that have no column."""
        # A default time is for rows without one, and must not contradict a date column's own.
        self._default_clock = (self.constants.get("time") or _NOTHING).clock
        self.constants["time"] = None
        self._when = lru_cache(maxsize=1024)(self._join)  # Neighbours often have the same time.

    def read(self, row: int, given: Sequence[Cell]) -> ParsedRow:
        cells = [*given, *[""] * (self._width - len(given))] if len(given) < self._width else given
        values, errors, when = self.constants.copy(), {}, None
        for name, index, read_cell in self._readers:
            try:
                values[name] = read_cell(cells[index])
            except InputError as error:
                values[name], error.field = None, error.field or name
                if name not in self._redundant or error.code != "cell.unknown_word":
                    errors[name] = message_of(error)
        if self._title_day and not values["date"] and not (values["time"] or _NOTHING).day:
            values["date"], self.is_dated_by_title = DateAndTime(self._title_day), True
        self._add_blanks(values, errors)
        try:
            when = self._when(values.get("date") or _NOTHING, values["time"] or _NOTHING)
            if self._zone and (close := values.get("close_time")):
                day = (values["date"] or _NOTHING).day
                values["close_time"] = close._replace(clock=self._in_zone(day, close.clock))
        except InputError as error:
            errors = errors or {"date" if "date" in self.headers else "time": message_of(error)}
        problems = []
        if (len(given) > self._named_width or self._unread) and self._is_shifted(given):
            problems = [RowProblem(row, None, Message("cell.shifted"))]
        elif errors:
            problems = [RowProblem(row, self.headers.get(name), it) for name, it in errors.items()]
        unread = labels_among(map(cells.__getitem__, self._unread)) if self._unread else ()
        return ParsedRow(row, values, when, unread, cells, problems)

    def _is_shifted(self, cells: Sequence[Cell]) -> bool:
        """Whether a separator inside a value, as in a bare 19,500,000, split it."""
        if self._separator and any(map(text_of, cells[self._named_width :])):
            return True
        if self._separator != ",":
            return False
        if len(cells) > self._width:
            return any(_GROUP_OF_THOUSANDS.fullmatch(text_of(cells[i + 1])) for i in self._numbers)
        # A split amount adds no cell if the row also omits its last cell.
        return any(
            _SPLIT_AMOUNT.fullmatch(",".join(map(text_of, cells[i : i + 2])))
            for i in self._amounts_before_unread
        )

    def _add_blanks(self, values: dict[str, Any], errors: dict[str, str]) -> None:
        for name, group in self._required:
            if values[name] is None and all(
                values[it] is None and it not in errors for it in group
            ):
                code = "cell.no_account" if "account" in group else "cell.empty"
                errors[name] = Message(code, field=name, name=name)

    def _join(self, dated: DateAndTime, timed: DateAndTime) -> Instant | date | None:
        """Join a row's date and time columns. Either may hold both, but they must agree."""
        day = dated.day or timed.day
        # A spreadsheet gives a date alone as midnight, so any other time of day wins over that.
        with_date = self._in_zone(day, None if dated.clock == MIDNIGHT else dated.clock)
        clock = self._in_zone(day, timed.clock or with_date or self._default_clock or dated.clock)
        if clock and not has_offset(clock):
            self.has_bare_times = True
        if timed.day not in {None, day} or with_date not in {None, clock}:
            raise InputError("cell.times_disagree")
        if clock and not day:
            raise InputError("cell.no_date")
        return parse_time(f"{format_day(day)} {clock}") if day and clock else day

    def _in_zone(self, day: date | None, clock: str | None) -> str | None:
        return with_offset(day, clock, self._zone) if self._zone and day and clock else clock

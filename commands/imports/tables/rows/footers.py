"""Recognising the rows of a report that are not data: totals, page numbers and remarks.

Skipping a row of data would lose money silently, so each test says "no" when it is unsure. A row
that is neither data nor one of these is an error.
"""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

from commands.imports.tables.cells.numbers import unit_named
from commands.imports.tables.cells.readers import cell_reader, names_a_balance
from commands.imports.tables.cells.text import Cell, is_error, key_of, text_of
from commands.imports.tables.options import ReadOptions
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.schema import FieldType, Header, Schema
from commands.imports.words import means
from ledger.errors import InputError

_TOTAL = re.compile(
    r"((grand |sub[ -]?)?totals?|sum|count|جمع(کل)?|مجموع|سرجمع|تعداد( ?کل| ?رکوردها| ?ردیف))"
    r"([\s:(]|$)",
    re.IGNORECASE,
)
_MENTIONS_TOTAL = re.compile(r"\b((sub)?totals?|sum|جمع(?!.?آوری)|مجموع|سرجمع)\b", re.IGNORECASE)
_IDENTIFYING = set(FieldType) - {FieldType.COUNT, FieldType.MONEY, FieldType.TEXT}
_COUNT = re.compile("count|تعداد", re.IGNORECASE)
_PAGE = re.compile(r"(page|صفحه):? ?\d+( ?(of|از|/) ?\d+)?", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d]{2}")
_STARTS_AS_DATA = re.compile(r"\d|\S*\d\S*[,;\t|]|(.*[,;\t|]){2}")


class Footers:
    def __init__(self, header: Header, schema: Schema, options: ReadOptions) -> None:
        self._header_keys = [key_of(column.header) for column in header.columns if column.header]
        self._identifying = set(header.indexes_of(*_IDENTIFYING))
        self._accounts = header.indexes_of(FieldType.ACCOUNT)
        self._is_dated = bool(header.columns_of(FieldType.DATE, FieldType.TIME))
        self._numbers = {
            column.number - 1: (field.name, cell_reader(field, column.unit, options))
            for column, field in header.fields.items()
            if field.is_number
        }
        self._balances = {column.number - 1 for column in header.control_columns.get("balance", ())}
        self._takes_balances = "balance" in schema.control_columns
        self._sums: Counter[str] = Counter()
        self._sums_before_section: Counter[str] = Counter()

    def start_section(self) -> None:
        self._sums_before_section = self._sums.copy()

    def count(self, record: ParsedRow) -> None:
        for name, _ in self._numbers.values():
            self._sums[name] += record.values[name] or 0

    def is_total_that_parses(self, cells: Sequence[Cell]) -> bool:
        """Whether a row that parses as data is really a total, such as "Total, 5000"."""
        return not self._is_dated and any(
            _TOTAL.match(text_of(cell)) for i, cell in enumerate(cells) if i in self._accounts
        )

    def kind_between_rows(self, cells: Sequence[Cell]) -> str | None:
        """Name the kind of row, if it is a kind that may appear between rows of data."""
        filled = _filled(cells)
        if [key_of(text) for text in filled.values()] == self._header_keys:
            return "repeated header"
        if all(unit_named(text) for text in filled.values()):
            return "units"
        if _PAGE.fullmatch(" ".join(filled.values())):
            return "page number"
        labels = {index for index, text in filled.items() if _TOTAL.match(text)}
        if labels & self._identifying or (labels and self._identifying.isdisjoint(filled)):
            return "total"
        return None

    def is_balance(self, cells: Sequence[Cell]) -> bool:
        """Whether a row only states a balance, like the first row of a bank statement."""
        if not self._takes_balances or any(map(is_error, cells)):
            return False
        filled = _filled(cells)
        moves = any(filled.get(index, "0") not in {"0", "-"} for index in self._numbers)
        if any(map(names_a_balance, cells)):
            return not moves or self._identifying.isdisjoint(filled)
        return (
            not moves and self._identifying.isdisjoint(filled) and bool(self._balances & {*filled})
        )

    def kind_after_data(self, cells: Sequence[Cell]) -> str | None:
        """Name the kind of row, if it is a kind that may appear only after the data."""
        filled = _filled(cells)
        if self._identifying.isdisjoint(filled) and self.adds_up(cells):
            return "total"
        first, *others = filled.values()
        is_remark = not others and len(first.split()) > 1
        is_labelled = len(others) <= 1 and first.endswith(":")
        if (is_remark or is_labelled) and _WORD.search(first) and not _STARTS_AS_DATA.match(first):
            return "footer"
        return None

    def disagrees(self, cells: Sequence[Cell]) -> bool:
        is_count = any(_COUNT.match(text_of(cell)) for cell in cells)
        return not is_count and self.adds_up(cells) is False

    def adds_up(self, cells: Sequence[Cell]) -> bool | None:
        """Whether the row holds the sum of all rows or of its section. None if it has no figure."""
        figures = {}
        for index, (name, read_cell) in self._numbers.items():
            with suppress(InputError, IndexError):
                if (figure := read_cell(cells[index])) is not None:
                    figures[name] = figure
        # A zero agrees with any empty column, so it counts only in a row with no other figure.
        nonzero = {name: figure for name, figure in figures.items() if figure} or figures
        agreements = (
            figure in {self._sums[name], self._sums[name] - self._sums_before_section[name]}
            for name, figure in nonzero.items()
        )
        return any(agreements) if nonzero else None


def total_label(unread: Sequence[Cell]) -> str | None:
    """Find the word "total" alone in a cell. A dated subtotal otherwise looks like data."""
    return next((it for it in map(text_of, unread) if means(it, "total")), None)


def label_like_a_total(unread: Sequence[Cell]) -> str | None:
    """Find words such as "total deposits", which could also describe a real transaction."""
    return next(filter(_MENTIONS_TOTAL.search, map(text_of, unread)), None)


def _filled(cells: Sequence[Cell]) -> dict[int, str]:
    return {index: text for index, cell in enumerate(cells) if (text := text_of(cell))}

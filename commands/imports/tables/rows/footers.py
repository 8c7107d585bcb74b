"""Recognising the rows of a report that are not data: totals, page numbers and remarks.

Skipping a row of data would lose money silently, so each test says "no" when it is unsure. A row
that is neither data nor one of these is an error.
"""

import re

from commands.imports.tables.cells.numbers import unit_named
from commands.imports.tables.cells.readers import names_a_balance
from commands.imports.tables.cells.text import is_error, key_of, text_of
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.schema import Header, Schema
from commands.imports.words import means
from ledger.errors import InputError

_TOTAL = re.compile(
    r"((grand |sub[ -]?)?totals?|sum|count|جمع(کل)?|مجموع|سرجمع|تعداد( ?کل| ?رکوردها| ?ردیف))"
    r"([\s:(]|$)",
    re.IGNORECASE,
)
_MENTIONS_TOTAL = re.compile(r"\b((sub)?totals?|sum|جمع(?!.?آوری)|مجموع|سرجمع)\b", re.IGNORECASE)
_COUNT = re.compile("count|تعداد", re.IGNORECASE)
_PAGE = re.compile(r"(page|صفحه):? ?\d+( ?(of|از|/) ?\d+)?", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d]{2}")
_STARTS_AS_DATA = re.compile(r"\d|\S*\d\S*[,;\t|]|(.*[,;\t|]){2}")


class Footers:
    def __init__(self, header: Header, schema: Schema) -> None:
        self._header_keys = [key_of(column.header) for column in header.columns if column.header]
        identifying = header.indexes_of("account", "reference", "symbol", "choice", "date", "time")
        self._identifying = set(identifying)
        is_dated = header.columns_of("date", "time")
        self.undated_accounts = [] if is_dated else header.columns_of("account")
        """In a file without dates, "Total, 5000" parses as a customer's row."""
        self._numbers = header.indexes_of("count", "money")
        self._balances = {column.number - 1 for column in header.control_columns.get("balance", ())}
        self._takes_balances = "balance" in schema.control_columns
        self._sums = {field.name: 0 for field in header.fields.values() if field.is_number}
        self._sums_before_section = self._sums.copy()

    def start_section(self) -> None:
        self._sums_before_section = self._sums.copy()

    def count(self, record: ParsedRow) -> None:
        for name in self._sums:
            self._sums[name] += record.values[name] or 0

    def is_total(self, record: ParsedRow) -> bool:
        """Whether a row that parses as data is really a total. If in doubt, raise an error."""
        for column in self.undated_accounts:
            if _TOTAL.match(text_of(record.cell(column))):
                return True
        for label in map(text_of, record.unread):
            if means(label, "total"):  # Only this word tells a dated subtotal from data.
                if not self.adds_up(record):
                    raise InputError("file.false_total", label=label)
                return True
        for label in map(text_of, record.unread):
            # Words such as "total deposits" could also describe a real transaction.
            if _MENTIONS_TOTAL.search(label) and self.adds_up(record):
                self.start_section()
                raise InputError("file.may_be_total", label=label)
        return False

    def kind_between_rows(self, record: ParsedRow) -> str | None:
        """Name the kind of row, if it is a kind that may appear between rows of data."""
        filled = _filled(record)
        if [key_of(text) for text in filled.values()] == self._header_keys:
            return "repeated header"
        if all(unit_named(text) for text in filled.values()):
            return "units"
        if _PAGE.fullmatch(" ".join(filled.values())):
            return "page number"
        labels = {index for index, text in filled.items() if _TOTAL.match(text)}
        if labels & self._identifying or (labels and self._identifying.isdisjoint(filled)):
            return "total"
        return "balance" if self._is_balance(record, filled) else None

    def _is_balance(self, record: ParsedRow, filled: dict[int, str]) -> bool:
        """Whether a row only states a balance, like the first row of a bank statement."""
        if not self._takes_balances or any(map(is_error, record.cells)):
            return False
        moves = any(filled.get(index, "0") not in {"0", "-"} for index in self._numbers)
        is_anonymous = self._identifying.isdisjoint(filled)
        if any(map(names_a_balance, record.cells)):
            return not moves or is_anonymous
        return not moves and is_anonymous and not self._balances.isdisjoint(filled)

    def kind_after_data(self, record: ParsedRow) -> str | None:
        """Name the kind of row, if it is a kind that may appear only after the data."""
        filled = _filled(record)
        if self._identifying.isdisjoint(filled) and self.adds_up(record):
            return "total"
        first, *others = filled.values()
        is_remark = not others and len(first.split()) > 1
        is_labelled = len(others) <= 1 and first.endswith(":")
        if (is_remark or is_labelled) and _WORD.search(first) and not _STARTS_AS_DATA.match(first):
            return "footer"
        return None

    def disagrees(self, record: ParsedRow) -> bool:
        is_count = any(_COUNT.match(text_of(cell)) for cell in record.cells)
        return not is_count and self.adds_up(record) is False

    def adds_up(self, record: ParsedRow) -> bool | None:
        """Whether the row holds the sum of all rows or of its section. None if it has no figure."""
        figures = {it: record.values[it] for it in self._sums if record.values[it] is not None}
        # A zero agrees with any empty column, so it counts only in a row with no other figure.
        nonzero = {name: figure for name, figure in figures.items() if figure} or figures
        agreements = (
            figure in {self._sums[name], self._sums[name] - self._sums_before_section[name]}
            for name, figure in nonzero.items()
        )
        return any(agreements) if nonzero else None


def _filled(record: ParsedRow) -> dict[int, str]:
    return {index: text for index, cell in enumerate(record.cells) if (text := text_of(cell))}

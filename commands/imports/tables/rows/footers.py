"""Recognising the rows of a report that are not data: totals, page marks and closing remarks.

Skipping a row of data would lose money silently, so each test errs towards "no". A row that is
neither data nor one of these is an error.
"""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

from commands.imports.tables.cells.control_figures import names_a_balance
from commands.imports.tables.cells.readers import cell_reader
from commands.imports.tables.cells.text import key_of, text_of
from commands.imports.tables.cells.units import unit_named
from commands.imports.tables.formats.grid import Cell, is_error
from commands.imports.tables.headers.columns import Header
from commands.imports.tables.layout import Holds, Layout
from commands.imports.tables.options import ReadOptions
from commands.imports.tables.rows.parsing import ParsedRow
from ledger.errors import InputError

_TOTAL = re.compile(
    r"((grand |sub[ -]?)?totals?|sum|count|جمع(کل)?|مجموع|سرجمع|تعداد( ?کل| ?رکوردها| ?ردیف))"
    r"([\s:(]|$)",
    re.IGNORECASE,
)
_NOTHING_BUT_TOTAL = re.compile(
    r"((grand |daily |sub[ -]?)?totals?|(جمع|مجموع)( ?(کل|جزء|روز|روزانه|صفحه))?|سرجمع) ?:?",
    re.IGNORECASE,
)
_SPEAKS_OF_TOTAL = re.compile(r"\b((sub)?totals?|sum|جمع(?!.?آوری)|مجموع|سرجمع)\b", re.IGNORECASE)
_COUNT = re.compile("count|تعداد", re.IGNORECASE)
_PAGE = re.compile(r"(page|صفحه):? ?\d+( ?(of|از|/) ?\d+)?", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d]{2}")
_STARTS_AS_DATA = re.compile(r"\d|\S*\d\S*[,;\t|]|(.*[,;\t|]){2}")


class Footers:
    def __init__(self, header: Header, layout: Layout, options: ReadOptions) -> None:
        fields = {field.name: field for field in layout.fields}
        bound = [(column, fields[column.field]) for column in header.columns if column.field]
        self._header_keys = [key_of(column.header) for column in header.columns if column.header]
        self._identifying = {
            column.number - 1
            for column, field in bound
            if not field.is_number and field.holds is not Holds.TEXT
        }
        self._accounts = {c.number - 1 for c, field in bound if field.holds is Holds.ACCOUNT}
        self._is_dated = any(field.holds in {Holds.DATE, Holds.TIME} for _, field in bound)
        self._numbers = {
            column.number - 1: (field.name, cell_reader(field, column.unit, options))
            for column, field in bound
            if field.is_number
        }
        self._balances = {column.number - 1 for column in header.witnesses.get("balance", ())}
        self._takes_balances = "balance" in layout.witnesses
        self._sums: Counter[str] = Counter()
        self._sums_before_section: Counter[str] = Counter()

    def start_section(self) -> None:
        self._sums_before_section = self._sums.copy()

    def count(self, record: ParsedRow) -> None:
        for name, _ in self._numbers.values():
            self._sums[name] += record.values[name] or 0

    def passes_for_data(self, cells: Sequence[Cell]) -> bool:
        """Whether a row that reads well is still a total, as "Total, 5000" among balances."""
        return not self._is_dated and any(
            _TOTAL.match(text_of(cell)) for i, cell in enumerate(cells) if i in self._accounts
        )

    def anywhere(self, cells: Sequence[Cell]) -> str | None:
        """What the row is, if it is something that may stand between rows of data."""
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
        """Whether a row that is no data only states a balance, as a statement's first does."""
        if not self._takes_balances or any(map(is_error, cells)):
            return False
        filled = _filled(cells)
        moves = any(filled.get(index, "0") not in {"0", "-"} for index in self._numbers)
        if any(map(names_a_balance, cells)):
            return not moves or self._identifying.isdisjoint(filled)
        return (
            not moves and self._identifying.isdisjoint(filled) and bool(self._balances & {*filled})
        )

    def at_the_end(self, cells: Sequence[Cell]) -> str | None:
        """What the row is, if it is something that may only follow the data."""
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
        """Whether a figure sums all rows, or those since the last total. None if it has none."""
        figures = {}
        for index, (name, read_cell) in self._numbers.items():
            with suppress(InputError, IndexError):
                if (figure := read_cell(cells[index])) is not None:
                    figures[name] = figure
        # A zero agrees with any empty column, so it counts only in a row with no other figure.
        telling = {name: figure for name, figure in figures.items() if figure} or figures
        agreements = (
            figure in {self._sums[name], self._sums[name] - self._sums_before_section[name]}
            for name, figure in telling.items()
        )
        return any(agreements) if telling else None


def total_label(unread: Sequence[Cell]) -> str | None:
    """The bare word "total" in a row that otherwise reads as data, as a dated subtotal does."""
    return next(filter(_NOTHING_BUT_TOTAL.fullmatch, map(text_of, unread)), None)


def label_like_a_total(unread: Sequence[Cell]) -> str | None:
    """Words such as "total deposits", which may as well describe a true row."""
    texts = (it for it in unread if isinstance(it, str))
    return next(filter(_SPEAKS_OF_TOTAL.search, texts), None)


def _filled(cells: Sequence[Cell]) -> dict[int, str]:
    return {index: text for index, cell in enumerate(cells) if (text := text_of(cell))}

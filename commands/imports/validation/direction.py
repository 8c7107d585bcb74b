"""Amounts without a type are read as deposits. These checks look for signs that they are not."""

import re
from collections import defaultdict

from commands.imports.tables.cells.text import text_of, word_of
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.schema import Column
from commands.imports.tables.table import SkippedRow, Table
from commands.imports.validation.balances import UnnamedBalanceCheck
from commands.imports.words import means
from ledger.errors import InputError

_WORDS_OF_A_LABEL = 5
_SHOWN_NEGATIVE = re.compile(r'"?[-(]"?[#0]|.*\bdr\b', re.IGNORECASE)
_WORDS_KEPT = 20


class DirectionCheck:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._words: defaultdict[Column, set[str]] = defaultdict(set)
        self._balances = UnnamedBalanceCheck(table)
        self._columns = [
            it for it in table.unknown_columns if not means(it.header, "other_subject")
        ]
        self._payees = {it: set[str]() for it in table.unknown_columns if means(it.header, "payee")}
        self._depositors: set[str] = set()
        self._first_withdrawal: tuple[int, str] | None = None
        self.has_negative = False

    def add(self, record: ParsedRow) -> None:
        """Add a row whose direction is given only by its sign."""
        self._balances.add(record)
        if record.values["amount"] < 0:
            self.has_negative = True
            return
        self._depositors.add(record.values["account"])
        for column, payees in self._payees.items():
            payees.add(text_of(record.cell(column)))
        for column in self._columns:
            text = text_of(record.cell(column))
            if len(self._words[column]) < _WORDS_KEPT:
                self._words[column].add(word_of(text))
            if not self._first_withdrawal and means(text, "row_out"):
                self._first_withdrawal = record.row, text

    def finish(self) -> None:
        self._check_headers()
        self._balances.finish()
        if not self._depositors:
            return
        self._check_context()
        if self.has_negative:
            return
        for code in self._table.header.grid.number_formats:
            if _SHOWN_NEGATIVE.match(code.partition(";")[0]):
                raise InputError("evidence.speaks_of_withdrawals", text=code)
        for column, words in self._words.items():
            if _may_give_direction(column.header, words):
                raise InputError("evidence.may_be_type", header=column.header, number=column.number)
        if self._first_withdrawal:
            row, text = self._first_withdrawal
            self._table.refuse(row, InputError("evidence.row_speaks_of_withdrawal", text=text))

    def _check_headers(self) -> None:
        for name, own, other in (
            ("deposit", "maybe_in", "surely_out"),
            ("withdrawal", "maybe_out", "surely_in"),
        ):
            column = self._table.column(name)
            if column and means(column.header, other) and not means(column.header, own):
                raise InputError("evidence.header_says_otherwise", header=column.header, name=name)

    def _check_context(self) -> None:
        texts = self._context_texts()
        if any(means(it, "surely_in") for it in texts):
            return
        one_way = [it for it in texts if not means(it, "maybe_in")]
        for text in one_way:
            if means(text, "surely_out"):
                raise InputError("evidence.speaks_of_withdrawals", text=text)
        doubtful = [it for it in one_way if means(it, "maybe_out")]
        if not self._is_paid_to_the_broker():
            payees = [column.header for column, names in self._payees.items() if names != {""}]
            has_payer = any(means(it.header, "payer") for it in self._table.unknown_columns)
            if payees or not has_payer:
                doubtful += [it for it in one_way if means(it, "batch_transfer")]
            if one_way == texts and not has_payer:
                doubtful += payees
        if doubtful and not self.has_negative:
            raise InputError("evidence.speaks_of_payments", text=doubtful[0])

    def _is_paid_to_the_broker(self) -> bool:
        """Whether the payee is called a broker, or each payee is paid by several customers."""
        columns = [names - {""} for names in self._payees.values() if names != {""}]
        is_named = any(all(means(it, "broker") for it in names) for names in columns)
        return is_named or 0 < 2 * max(map(len, columns), default=0) <= len(self._depositors)

    def _context_texts(self) -> list[str]:
        table = self._table
        amount = table.column("amount")
        remarks = [it.text for it in table.remarks if self._describes_the_rows(it)]
        if amount and means(amount.header, "maybe_out"):
            return [amount.header]
        dated = [it.header for name in ("date", "time", "reference") if (it := table.column(name))]
        formats = [code.partition(";")[0] for code in table.header.grid.number_formats]
        sheet = table.header.grid.sheet or ""
        return [amount.header if amount else "", *dated, sheet, *remarks, *formats]

    def _describes_the_rows(self, remark: SkippedRow) -> bool:
        if self.has_negative:  # A line with figures is then a summary of one direction.
            return remark.reason == "title" and ":" not in remark.text
        return remark.reason != "footer" or len(remark.text.split()) <= _WORDS_OF_A_LABEL


def _may_give_direction(header: str, cells: set[str]) -> bool:
    words = cells - {""}
    if {"+", "-"} <= words or words == {"1", "-1"}:
        return True
    if means(header, "maybe_in"):
        return False
    if means(header, "maybe_out") and len(cells) <= 2 and any(means(it, "yes") for it in words):
        return not means(header, "code_header")
    if means(header, "free_text"):
        return False
    not_inward = {it for it in words if not means(it, "maybe_in")}
    is_of_type = means(header, "direction_header", "type_header")
    if (is_of_type or not_inward != words) and any(means(it, "maybe_out") for it in not_inward):
        return True
    if not means(header, "direction_header"):
        not_inward = {it for it in not_inward if not means(it, "means_of_payment")}
    # For example, "top-up" and its opposite.
    is_a_pair = len(words) == 2 and any(means(it, "type_in") for it in words)
    return (is_of_type or is_a_pair) and bool(not_inward) and len(words) > 1

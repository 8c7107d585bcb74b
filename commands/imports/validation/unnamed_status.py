"""Columns that tell whether a row took place, under a header that does not say so."""

import re
from collections import defaultdict

from commands.imports.tables.cells.text import BLANK, key_of
from commands.imports.tables.headers.columns import Column
from commands.imports.tables.layout import IGNORE
from commands.imports.tables.table import Table
from commands.imports.validation.vocabulary import (
    DONE,
    FREE_TEXT,
    IN,
    NO,
    NOT_DONE,
    YES,
    mentions_payout,
    word_of,
)
from ledger.errors import InputError

_WORDS_OF_A_STATUS = 12
# These mean "done" as a status, but are also a priority or a kind of transfer.
_EVERYDAY = {"normal", "عادی"}
_HINTS_AT_STATUS = re.compile("مرحله|پاسخ|خطا|stage|phase|response|error")
_HOLDS_FIGURES = re.compile(
    "ردیف|شماره|کد|شناسه|تعداد|مبلغ|کارمزد|نوع|row|line|index|seq|number|code|count|qty|amount|fee"
    "|type|^(no|id|)$"
)


class UnnamedStatusCheck:
    """Collects each column's distinct words, and stops the file if they look like statuses."""

    def __init__(self, table: Table, mapped: dict[str, str]) -> None:
        self._table, self._mapped = table, mapped
        self._first_rows: defaultdict[Column, dict[str, int]] = defaultdict(dict)

    def add(self, column: Column, text: str, row: int) -> None:
        if len(seen := self._first_rows[column]) <= _WORDS_OF_A_STATUS:
            seen.setdefault(text, row)

    def finish(self, *, has_named: bool) -> None:
        for column, first_rows in self._first_rows.items():
            if len(first_rows) > _WORDS_OF_A_STATUS or FREE_TEXT.search(key_of(column.header)):
                continue
            words = {word_of(text) for text in first_rows}
            if _is_yes_or_no(column, words):
                if not has_named and words.isdisjoint(self._mapped):
                    raise InputError(
                        "evidence.may_be_flag",
                        header=column.header,
                        number=column.number,
                        ignore=self._numbers(IGNORE, column),
                    )
            elif self._table.options.columns.get("status") != "":
                self._check_words(column, first_rows, words, has_named=has_named)

    def _check_words(
        self, column: Column, first_rows: dict[str, int], words: set[str], *, has_named: bool
    ) -> None:
        if any(map(DONE.fullmatch, words - _EVERYDAY)):
            for text, row in first_rows.items():
                key = key_of(text)
                is_known = key in self._mapped or DONE.fullmatch(key) or NOT_DONE.fullmatch(key)
                if key and not is_known:
                    self._table.refuse(row, self._may_be_status(column, text))
        elif len(words) > 1 and not has_named and _HINTS_AT_STATUS.search(key_of(column.header)):
            unknown = [it for it in first_rows if it and key_of(it) not in self._mapped]
            if unknown:
                raise self._may_be_status(column, unknown[-1])

    def _may_be_status(self, column: Column, text: str) -> InputError:
        return InputError(
            "evidence.may_be_status",
            header=column.header,
            text=text,
            status=self._numbers("status", column),
            ignore=self._numbers(IGNORE, column),
        )

    def _numbers(self, name: str, added: Column) -> str:
        """List the columns that already have the name too, since naming columns replaces them."""
        return ",".join(
            str(it.number) for it in (*self._table.control_columns.get(name, ()), added)
        )


def _is_yes_or_no(column: Column, words: set[str]) -> bool:
    """Whether a column has both yes and no. A direction column is left to `DirectionCheck`."""
    key = key_of(column.header)
    if not words <= YES | NO | BLANK or IN.search(key) or mentions_payout(key):
        return False
    if words <= {"0", "1"} | BLANK and _HOLDS_FIGURES.search(key):
        return False
    return bool(words & YES and words - YES)

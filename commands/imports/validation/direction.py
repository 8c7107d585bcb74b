"""Amounts without a type are read as deposits. These checks look for signs that they are not."""

import re
from collections import defaultdict

from commands.imports.tables.cells.text import key_of, text_of
from commands.imports.tables.headers.columns import Column
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import SkippedRow, Table
from commands.imports.validation.unnamed_balances import UnnamedBalanceCheck
from commands.imports.validation.vocabulary import (
    FREE_TEXT,
    IN,
    OTHER_SUBJECT,
    SURELY_IN,
    SURELY_OUT,
    YES,
    mentions_payout,
    word_of,
)
from ledger.errors import InputError

_PAYS_OUT = re.compile(
    "^(پرداخت(وجه(?!تضمین)|به(?!کارگزار))|(paid|payment)to(?!(the)?broker)|خروج(ی?$|وجه|از)"
    "|outgoing|debit(?!card))"
)
_DIRECTION = re.compile("ماهیت|جهت|علامت|تشخیص|nature|si?gn$|flow|^(dc|drcr|crdr|inout)$")
_OF_THE_ROW = "سند|تراکنش|عملیات|گردش|انتقال|ثبت|وجه|doc(ument)?|transaction|txn|transfer|entry"
_KIND = re.compile(
    f"(نوع|کدنوع)({_OF_THE_ROW})?.?|({_OF_THE_ROW})?(type|kind)(code)?|operation|action"
)
_MEANS_OF_PAYMENT = re.compile(
    "پایا|ساتنا|پل|شبا|فیش|حواله|چک|نقد|کارت|اینترنت|شتاب|پوز|درگاه"
    "|paya|satna|wire|che(que|ck)|cash|card|online|slip|pos$|ach$|rtgs"
)
_WORDS_OF_A_LABEL = 5
_SHOWN_NEGATIVE = re.compile(r'"?[-(]"?[#0]|.*\bdr\b', re.IGNORECASE)
_KINDS_KEPT = 20


class DirectionCheck:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._kinds: defaultdict[Column, set[str]] = defaultdict(set)
        self._balances = UnnamedBalanceCheck(table)
        self._columns = [
            it for it in table.unknown_columns if not OTHER_SUBJECT.search(key_of(it.header))
        ]
        self._says_out: tuple[int, str] | None = None
        self._has_positive = self._has_negative = False

    def add(self, record: ParsedRow) -> None:
        """Add a row whose direction is given only by its sign."""
        self._balances.add(record)
        if record.values["amount"] < 0:
            self._has_negative = True
            return
        self._has_positive = True
        for column in self._columns:
            text = text_of(record.cell(column))
            if len(self._kinds[column]) < _KINDS_KEPT:
                self._kinds[column].add(word_of(text) if text != "-1" else text)
            if not self._says_out and _says_out(key_of(text)):
                self._says_out = record.row, text

    def finish(self) -> None:
        self._check_headers()
        self._balances.finish()
        if not self._has_positive:
            return
        self._check_context()
        if self._has_negative:
            return
        for code in self._table.grid.number_formats:
            if _SHOWN_NEGATIVE.match(code.partition(";")[0]):
                raise InputError("evidence.speaks_of_withdrawals", text=code)
        for column, kinds in self._kinds.items():
            if _may_give_direction(column, kinds):
                raise InputError("evidence.may_be_type", header=column.header, number=column.number)
        if self._says_out:
            row, text = self._says_out
            self._table.refuse(row, InputError("evidence.row_speaks_of_withdrawal", text=text))

    def _check_headers(self) -> None:
        for name, own, other in (
            ("deposit", IN.search, SURELY_OUT),
            ("withdrawal", mentions_payout, SURELY_IN),
        ):
            column = self._table.column(name)
            if column and other.search(key := key_of(column.header)) and not own(key):
                raise InputError("evidence.header_says_otherwise", header=column.header, name=name)

    def _check_context(self) -> None:
        texts = {text: key_of(text) for text in self._context_texts()}
        if any(map(SURELY_IN.search, texts.values())):
            return
        one_way = {text: key for text, key in texts.items() if not IN.search(key)}
        for text, key in one_way.items():
            if SURELY_OUT.search(key):
                raise InputError("evidence.speaks_of_withdrawals", text=text)
        for text, key in one_way.items():
            if mentions_payout(key) and not self._has_negative:
                raise InputError("evidence.speaks_of_payments", text=text)

    def _context_texts(self) -> list[str]:
        table = self._table
        amount = table.column("amount")
        remarks = [it.text for it in table.remarks if self._describes_the_rows(it)]
        formats = [code.partition(";")[0] for code in table.grid.number_formats]
        if amount and mentions_payout(key_of(amount.header)):
            return [amount.header]
        dated = [it.header for name in ("date", "time", "reference") if (it := table.column(name))]
        return [amount.header if amount else "", *dated, table.grid.sheet or "", *remarks, *formats]

    def _describes_the_rows(self, remark: SkippedRow) -> bool:
        if self._has_negative:  # A line with figures is then a summary of one direction.
            return remark.reason == "title" and ":" not in remark.text
        return remark.reason != "footer" or len(remark.text.split()) <= _WORDS_OF_A_LABEL


def _says_out(key: str) -> bool:
    return bool(SURELY_OUT.search(key) or _PAYS_OUT.search(key)) and not IN.search(key)


def _may_give_direction(column: Column, kinds: set[str]) -> bool:
    key, words = key_of(column.header), kinds - {""}
    if {"+", "-"} <= words or words == {"1", "-1"}:
        return True
    if words & YES and mentions_payout(key) and not IN.search(key) and len(kinds) <= 2:
        return _is_a_question(key)
    if FREE_TEXT.search(key) or IN.search(key):
        return False
    not_inward = [word for word in words if not IN.search(word)]
    has_inward = len(not_inward) < len(words)
    is_of_kind = _DIRECTION.search(key) or _KIND.fullmatch(key)
    if (is_of_kind or has_inward) and any(map(mentions_payout, not_inward)):
        return True
    if _DIRECTION.search(key):
        return bool(not_inward) and len(words) > 1
    is_unknown = not all(map(_MEANS_OF_PAYMENT.search, not_inward))
    # For example, "top-up" and its opposite.
    is_a_pair = len(words) == 2 and any(map(IN.fullmatch, words))
    return bool(is_of_kind or is_a_pair) and is_unknown and len(words) > 1


def _is_a_question(key: str) -> bool:
    """Whether a 1 under this header means "yes", and is not a count or a code."""
    return re.search("شماره|کد|تعداد|نوع|روش|number|code|count|type|method|id$|no$", key) is None

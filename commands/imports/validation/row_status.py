"""Whether a row took place. It is booked only if every sign of its status says so."""

import re

from commands.imports.tables.cells.text import BLANK, key_of, text_of, word_of
from commands.imports.tables.headers.columns import Column
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import Table
from commands.imports.validation.unnamed_status import UnnamedStatusCheck
from commands.imports.words import means
from ledger.errors import InputError

_NAMES = ("status", "confirmed", "void")
_MEANINGS = ("done", "void")
_BLANKS = {"cell.empty", "cell.no_date"}
# This is matched with spaces kept, or "spending" would count.
_PENDING = re.compile(r"\bpending", re.IGNORECASE)


class RowStatus:
    def __init__(self, table: Table) -> None:
        self._table = table
        if table.options.defaults.get("status", "done") != "done":
            raise InputError("evidence.default_status")
        self._named = [it for name in _NAMES for it in table.control_columns.get(name, ())]
        self._others = [it for it in table.unknown_columns if not means(it.header, "notice")]
        self._others += filter(None, [table.column("type")])
        self._free_text = {it for it in self._others if means(it.header, "free_text")}
        self._user_words = {name: _user_words(table, name) for name in _NAMES}
        self._by_content = UnnamedStatusCheck(table, self._user_words["status"])
        self._first_blanks: dict[Column, int] = {}
        self._saying_done: set[Column] = set()

    def took_place(self, record: ParsedRow) -> bool:
        statuses = [self._status_in(column, record) for column in self._named]
        self._by_content.add(record)
        for column in self._others:
            cell = record.cell(column)
            if isinstance(cell, str) and cell and not cell.isdigit():
                if meaning := self._user_words["status"].get(key_of(cell)):
                    statuses.append(meaning)
                elif _says_not_done(cell, is_free_text=column in self._free_text):
                    statuses.append(InputError("evidence.marked", mark=cell, name="status"))
        if "void" in statuses:
            return False
        for status in statuses:
            if isinstance(status, InputError):
                raise status
        return True

    def excuses_blanks(self, record: ParsedRow) -> bool:
        """Whether a row lacks its time or its figures because it never took place."""
        if isinstance(record.when, int) and not record.problems:
            return False
        statuses = [self._status_in(column, record) for column in self._named]
        is_marked = any(getattr(it, "code", None) == "evidence.marked" for it in statuses)
        if "void" in statuses or (is_marked and record.problem_codes <= _BLANKS):
            return True
        for status in statuses if "cell.unknown_word" in record.problem_codes else ():
            if isinstance(status, InputError):  # One run then asks about all the row's words.
                self._table.refuse(record.row, status)
        return False

    def finish(self) -> None:
        self._check_titles()
        for column, row in self._first_blanks.items():
            if column in self._saying_done:
                self._table.refuse(row, _unknown(column, "", "status"))
        self._by_content.finish(has_named=bool(self._named))

    def _check_titles(self) -> None:
        """A report of bounced cheques may have no status column, and say so only in its title."""
        table = self._table
        if self._named or "status" in table.options.defaults:
            return
        for text in table.titles:
            if _says_not_done(text, is_free_text=True) and not means(text, "exclusion"):
                raise InputError("evidence.title_says_undone", text=text)

    def _status_in(self, column: Column, record: ParsedRow) -> str | InputError:
        name, text = column.field or "", text_of(record.cell(column))
        key = "" if text in BLANK else word_of(text)
        if meaning := self._user_words[name].get(key):
            return meaning
        if name == "void":
            if text in BLANK or means(key, "not_voided"):
                return "done"
            return "void" if means(key, "yes", "not_done") else _unknown(column, text, name)
        if name == "confirmed" and means(key, "yes", "no"):
            return "done" if means(key, "yes") else "void"
        if name == "status" and text in BLANK:  # A blank is an error only if other rows say "done".
            self._first_blanks.setdefault(column, record.row)
            return "done"
        if means(key, "done"):
            self._saying_done.add(column)
            return "done"
        if means(key, "not_done"):
            return InputError("evidence.marked", mark=text, name=name)
        return _unknown(column, text, name)


def _says_not_done(text: str, *, is_free_text: bool) -> bool:
    is_reversal = is_free_text and (means(text, "reversal") or _PENDING.search(text))
    return bool(is_reversal) or means(text, "not_done")


def _unknown(column: Column, text: str, name: str) -> InputError:
    return InputError("evidence.unknown_status", header=column.header, text=text, name=name)


def _user_words(table: Table, name: str) -> dict[str, str]:
    words = table.options.values.get(name, {})
    for meaning in words.values():
        if meaning not in _MEANINGS:
            raise InputError("evidence.no_such_meaning", name=name, text=meaning)
    return {word_of(word): meaning for word, meaning in words.items()}

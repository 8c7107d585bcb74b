"""Whether a row took place. It is booked only if every sign of its status says so."""

import re
from collections import defaultdict

from commands.imports.tables.cells.text import BLANK, Cell, key_of, text_of, word_of
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.schema import IGNORE, Column
from commands.imports.tables.table import Table
from commands.imports.words import means
from ledger.errors import InputError

_NAMES = ("status", "confirmed", "void")
_MEANINGS = ("done", "void")
_BLANKS = {"cell.empty", "cell.no_date"}
# This is matched with spaces kept, or "spending" would count.
_PENDING = re.compile(r"\bpending", re.IGNORECASE)
_WORDS_OF_A_STATUS = 12
_DOUBTFUL_YES = ("x", "-1")  # Each means yes, but beside another word for yes it may mean no.


class RowStatus:
    def __init__(self, table: Table) -> None:
        self._table = table
        if table.options.defaults.get("status", "done") != "done":
            raise InputError("evidence.default_status")
        self._named = [it for name in _NAMES for it in table.control_columns.get(name, ())]
        others = [it for it in table.unknown_columns if not means(it.header, "notice")]
        others += filter(None, [table.column("type")])
        self._others = [(it, means(it.header, "free_text")) for it in others]
        self._user_words = {name: _user_words(table, name) for name in _NAMES}
        self._by_content = UnnamedStatusCheck(table, self._user_words["status"])
        self._first_blanks: dict[Column, int] = {}
        self._saying_done: set[Column] = set()
        self._marks: defaultdict[tuple[Column, str], dict[str, int]] = defaultdict(dict)
        """By yes-or-no column and status: the words that gave it, each with its first row."""

    def took_place(self, record: ParsedRow) -> bool:
        if not self._named and not self._others:
            return True
        statuses = [self._status_in(column, record) for column in self._named]
        self._by_content.add(record)
        words = self._user_words["status"]
        for column, is_free_text in self._others:
            cell = record.cell(column)
            if words and (word := _word_in(cell)) in words and not _needs_named_column(word):
                statuses.append(words[word])
            elif _says_not_done(cell, is_free_text=is_free_text):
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
                self._table.refuse(row, _unknown(column, ""))
        for (column, _), rows in self._marks.items():
            for word in _DOUBTFUL_YES if len(rows) > 1 else ():
                if word in rows and word not in self._user_words[column.field or ""]:
                    self._table.refuse(rows[word], _unknown(column, word))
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
        status = self._meaning_of_cell(column, record)
        if column.field != "status" and isinstance(status, str):
            self._marks[column, status].setdefault(_word_in(record.cell(column)), record.row)
        return status

    def _meaning_of_cell(self, column: Column, record: ParsedRow) -> str | InputError:
        name, text = column.field or "", text_of(record.cell(column))
        key = _word_in(text)
        if meaning := self._user_words[name].get(key):
            return meaning
        if key == "-1" and name != "status":  # Some databases write yes as -1.
            key = "1"
        if name == "void":
            if text in BLANK or means(key, "not_voided"):
                return "done"
            return "void" if means(key, "yes", "not_done") else _unknown(column, text)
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
        return _unknown(column, text)


def _word_in(cell: Cell) -> str:
    text = text_of(cell)
    return "" if text in BLANK else word_of(text)


def _needs_named_column(word: str) -> bool:
    """Any column may hold a blank or a figure, so there it says nothing about the row."""
    return not word or word.removeprefix("-").isdigit()


def _says_not_done(cell: Cell, *, is_free_text: bool) -> bool:
    if not isinstance(cell, str) or cell.isdigit():
        return False
    is_reversal = is_free_text and (means(cell, "reversal") or _PENDING.search(cell))
    return bool(is_reversal) or means(cell, "not_done")


def _unknown(column: Column, text: str) -> InputError:
    return InputError("evidence.unknown_status", header=column.header, text=text, name=column.field)


def _user_words(table: Table, name: str) -> dict[str, str]:
    words = table.options.values.get(name, {})
    for meaning in words.values():
        if meaning not in _MEANINGS:
            raise InputError("evidence.no_such_meaning", name=name, text=meaning)
    return {_word_in(word): meaning for word, meaning in words.items()}


class UnnamedStatusCheck:
    """Collects each column's distinct words, and stops the file if they look like statuses."""

    def __init__(self, table: Table, mapped: dict[str, str]) -> None:
        self._table, self._mapped = table, mapped
        self._first_rows: dict[Column, dict[str, int]] = {
            it: {}
            for it in table.unknown_columns
            if not means(it.header, "other_subject", "free_text")
        }

    def add(self, record: ParsedRow) -> None:
        for column, first_rows in list(self._first_rows.items()):
            first_rows.setdefault(text_of(record.cell(column)), record.row)
            if len(first_rows) > _WORDS_OF_A_STATUS:
                del self._first_rows[column]

    def finish(self, *, has_named: bool) -> None:
        for column, first_rows in self._first_rows.items():
            words = set(map(_word_in, first_rows))
            void = [it for it in first_rows if self._would_mean_void(_word_in(it))]
            if _is_yes_or_no(column.header, {it.removeprefix("-") for it in words}):
                if not has_named and (void or words.isdisjoint(self._mapped)):
                    figures = {"header": column.header, "ignore": self._numbers(IGNORE, column)}
                    raise InputError("evidence.may_be_flag", number=column.number, **figures)
            elif self._table.options.columns.get("status") != "":
                if void and len(words) > 1 and not has_named:
                    raise self._may_be_status(column, void[0])
                self._check_words(column, first_rows, words, has_named=has_named)

    def _would_mean_void(self, word: str) -> bool:
        return self._mapped.get(word) == "void" and _needs_named_column(word)

    def _check_words(
        self, column: Column, first_rows: dict[str, int], words: set[str], *, has_named: bool
    ) -> None:
        unmapped = [it for it in first_rows if key_of(it) and _word_in(it) not in self._mapped]
        if any(means(it, "done") and not means(it, "everyday") for it in words):
            for text in unmapped:
                if not means(text, "done", "not_done"):
                    self._table.refuse(first_rows[text], self._may_be_status(column, text))
        elif any(means(it, "fill_row") for it in words):
            for text in unmapped:
                if means(text, "order_row"):
                    error = InputError("evidence.order_among_fills", mark=text, name="status")
                    self._table.refuse(first_rows[text], error)
        elif (
            unmapped and len(words) > 1 and not has_named and means(column.header, "hint_of_status")
        ):
            raise self._may_be_status(column, unmapped[-1])

    def _may_be_status(self, column: Column, text: str) -> InputError:
        numbers = {name: self._numbers(name, column) for name in ("status", IGNORE)}
        return InputError("evidence.may_be_status", header=column.header, text=text, **numbers)

    def _numbers(self, name: str, added: Column) -> str:
        """List the columns that already have the name too, since naming columns replaces them."""
        return ",".join(
            str(it.number) for it in (*self._table.control_columns.get(name, ()), added)
        )


def _is_yes_or_no(header: str, words: set[str]) -> bool:
    """Whether a column has both yes and no. A direction column is left to `DirectionCheck`."""
    are_figures = words <= {"0", "1"} | BLANK and means(header, "figures")
    if are_figures or means(header, "maybe_in", "maybe_out"):
        return False
    others = {it for it in words if not means(it, "yes")}
    return bool(others) and others != words and all(means(it, "no") for it in others - BLANK)

"""Columns that tell whether a row took place, under a header that does not say so."""

from commands.imports.tables.cells.text import BLANK, key_of, text_of, word_of
from commands.imports.tables.headers.columns import Column
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.schema import IGNORE
from commands.imports.tables.table import Table
from commands.imports.words import means
from ledger.errors import InputError

_WORDS_OF_A_STATUS = 12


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
            words = {word_of(text) for text in first_rows}
            if _is_yes_or_no(column.header, words):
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
        unmapped = [it for it in first_rows if key_of(it) and word_of(it) not in self._mapped]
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


def _is_yes_or_no(header: str, words: set[str]) -> bool:
    """Whether a column has both yes and no. A direction column is left to `DirectionCheck`."""
    are_figures = words <= {"0", "1"} | BLANK and means(header, "figures")
    if are_figures or means(header, "maybe_in", "maybe_out"):
        return False
    others = {it for it in words if not means(it, "yes")}
    return bool(others) and others != words and all(means(it, "no") for it in others - BLANK)

"""The user's answers, `--new` and `--same`, about rows that may be duplicates."""

from typing import Literal

from commands.imports.tables.options import ReadOptions
from commands.imports.tables.rows.selection import parts_of, span_of
from ledger.errors import InputError

Answer = Literal["new", "same"]


class Answers:
    def __init__(self, options: ReadOptions) -> None:
        self._spans: list[tuple[range, Answer]] = []
        self._for_all: Answer | None = None
        self._take("new", options.new)
        self._take("same", options.same)

    def by_number(self, row: int) -> Answer | None:
        """The answer that names this row. "all" does not count."""
        return next((answer for span, answer in self._spans if row in span), None)

    def for_row(self, row: int) -> Answer | None:
        return self.by_number(row) or self._for_all

    def _take(self, answer: Answer, given: str | None) -> None:
        for part in parts_of(given):
            if part == "all" and self._for_all in {None, answer}:
                self._for_all = answer
                continue
            span = span_of(part)
            is_contradicted = any(
                earlier != answer and other.start < span.stop and span.start < other.stop
                for other, earlier in self._spans
            )
            if not span or is_contradicted:
                raise InputError("identity.bad_rows", field=answer, flag=answer, text=part)
            self._spans.append((span, answer))

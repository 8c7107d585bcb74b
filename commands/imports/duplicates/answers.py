"""The user's answers, `--new` and `--same`, about rows that may be duplicates."""

import re
from typing import Literal

from commands.imports.tables.options import ReadOptions
from ledger.errors import InputError
from ledger.text import fold

_SPAN = re.compile(r"([0-9]{1,9})(?:-([0-9]{1,9}))?")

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
        for part in re.findall(r"[^\s,،]+", fold(given or "").lower()):
            if part == "all" and self._for_all in {None, answer}:
                self._for_all = answer
                continue
            match = _SPAN.fullmatch(part)
            span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
            is_contradicted = any(
                earlier != answer and other.start < span.stop and span.start < other.stop
                for other, earlier in self._spans
            )
            if not span or is_contradicted:
                raise InputError("identity.bad_rows", field=answer, flag=answer, text=part)
            self._spans.append((span, answer))

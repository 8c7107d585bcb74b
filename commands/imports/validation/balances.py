"""A running balance must move by each row's amount, in the row's direction.

A file does not say whether its balance is per customer, per bank or for the whole statement, or how
the rows of one minute are ordered. Each interpretation is tried, and the best fit is used.
"""

from collections.abc import Callable, Hashable, Iterator
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from commands.imports.tables.cells.readers import figure_of, names_a_balance
from commands.imports.tables.cells.text import Cell, text_of, word_of
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import Table
from commands.imports.words import means
from ledger.errors import InputError
from ledger.times import Instant
from ledger.wording import Message
from projections.as_of.customers import customers_among, with_holdings
from projections.as_of.view import AsOfView

_AMOUNTS = ("amount", "deposit", "withdrawal")
_IN_TIME = attrgetter("at", "row")
_ROWS_OF_A_SAMPLE = 1_000
_SCALES = (10, 100, 1_000, 10_000, 1_000_000, 10_000_000)


class _Line(NamedTuple):
    at: Instant
    row: int
    account: str | None
    amount: int | None
    """Signed. None for a row that is not booked, which may or may not have moved the balance."""
    balance: int | None
    bank: tuple[Cell, ...] = ()
    left_out: int = 0
    """The amount of a row that the user left out. It moves the balance by that, or not at all."""


class _BalanceChange(NamedTuple):
    row: int
    amount: int
    change: int


_Owner = Callable[[_Line], Hashable]
_OWNERS: list[_Owner] = [lambda line: line.account, lambda _: None]


class BalanceCheck:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._columns = table.control_columns.get("balance", ())
        moved = filter(None, map(table.column, _AMOUNTS))
        self._unit = next((column.unit for column in moved), None)
        mapped = table.options.values.get("balance", {})
        self._user_words = {word_of(word): meaning for word, meaning in mapped.items()}
        self._banks = [it for it in table.unknown_columns if means(it.header, "bank")]
        self._lines: list[_Line] = []
        self._stated_changes: list[_BalanceChange] = []

    def is_brought_forward(self, record: ParsedRow) -> bool:
        words = self._user_words
        cells = map(record.cell, self._table.unbound_columns) if words else record.unread
        labels = (it for it in cells if names_a_balance(it) or word_of(text_of(it)) in words)
        label = next(labels, None)
        meaning = words.get(word_of(text_of(label or "")))
        if label is None or meaning == "movement":
            return False
        if meaning == "balance" or _size(record) in {0, abs(self._balance(record) or 0)}:
            return True
        raise InputError("evidence.may_be_balance", text=label)

    def add(self, record: ParsedRow, amount: int | None, left_out: int = 0) -> None:
        if self._columns and isinstance(record.when, int):
            account, balance = record.values["account"], self._balance(record)
            bank = tuple(record.cell(column) for column in self._banks)
            line = _Line(record.when, record.row, account, amount, balance, bank, left_out)
            self._lines.append(line)
            for column in self._table.control_columns.get("balance_before", ())[:1]:
                before = figure_of(record.cell(column), column, self._unit, self._table.options)
                if amount and before is not None and balance is not None:
                    self._stated_changes.append(
                        _BalanceChange(record.row, amount, balance - before)
                    )

    def check(self, *, is_direction_stated: bool) -> None:
        for record in self._table.left_out:
            self.add(record, None, _size(record))
        lines = self._lines
        lines.sort(key=lambda line: line.row)
        if not lines:
            return
        is_credit_negative = is_direction_stated and all((it.balance or 0) <= 0 for it in lines)
        # A "balance before" that differs by each amount is per row, and not of an earlier day.
        if (stated := self._stated_changes) and _are_the_amounts(stated):
            sign = -1 if is_credit_negative else 1
            self._refuse_mismatches([it._replace(change=sign * it.change) for it in stated])
            return
        # If each row had its own bank, a balance for each bank would fit any file.
        has_banks = 1 < len({line.bank for line in lines}) <= len(lines) // 2
        owners = [*_OWNERS, lambda line: line.bank] if has_banks else _OWNERS
        interpretations = [
            list(_steps(ordered, sign, owner_of))
            for ordered in self._orders()
            for owner_of in owners
            for sign in ((1, -1) if is_credit_negative else (1,))
        ]
        if interpretations[0] and not any(step.change for step in interpretations[0]):
            self._table.notes.append(Message("evidence.balance_stands"))
            return
        self._refuse_mismatches(min(interpretations, key=_misfit))

    def _refuse_mismatches(self, steps: list[_BalanceChange]) -> None:
        for step in _mismatches(steps):
            error = InputError(_error_code(step), amount=step.amount, change=step.change)
            self._table.refuse(step.row, error)

    def check_openings(self, view: AsOfView, *, is_direction_stated: bool) -> None:
        """Check each customer's first row against the ledger's cash, since no row precedes it."""
        firsts = {line.account: line for line in sorted(self._lines, reverse=True, key=_IN_TIME)}
        for line in firsts.values():
            if not line.amount or line.balance is None:
                continue
            if line.amount == line.balance:
                if not self._user_words and _cash_before(view, line) == line.amount:
                    error = InputError("evidence.is_cash_held", amount=line.amount)
                    self._table.refuse(line.row, error)
            elif not is_direction_stated and (
                _cash_before(view, line) == line.balance + line.amount
            ):
                self._refuse_mismatches([_BalanceChange(line.row, line.amount, -line.amount)])

    def _balance(self, record: ParsedRow) -> int | None:
        """Read a row's balance from the first column that has one. A debit column is negative."""
        figures = []
        for column in self._columns:
            figure = figure_of(record.cell(column), column, self._unit, self._table.options)
            is_debit = means(column.header, "debit_balance")
            figures.append(-figure if figure and is_debit else figure)
        return next(filter(None, figures), figures[0] if figures else None)

    def _orders(self) -> list[list[_Line]]:
        """Give each possible row order, oldest first. Undated balances keep their place."""
        lines = self._lines
        stated = [
            _Line(0, it.row, None, None, self._balance(it)) for it in self._table.balance_rows
        ]
        as_written = sorted([*lines, *stated], key=lambda line: line.row)
        rises = any(a.at < b.at for a, b in pairwise(lines))
        falls = any(a.at > b.at for a, b in pairwise(lines))
        by_time = [sorted(lines, key=_IN_TIME), sorted(lines, key=lambda it: (it.at, -it.row))]
        if rises and falls:
            return [*by_time, as_written, as_written[::-1]]
        if falls:
            return [as_written[::-1], *by_time]
        return [as_written, by_time[1]] if rises else [as_written, as_written[::-1]]


class UnnamedBalanceCheck:
    """A column that moves by each row's amount is a running balance, whatever its header."""

    def __init__(self, table: Table) -> None:
        self._table = table
        is_settled = "balance" in table.control_columns or "balance" in table.options.columns
        self._lines = {it: list[_Line]() for it in table.unknown_columns if not is_settled}
        self._unit = amount.unit if (amount := table.column("amount")) else None

    def add(self, record: ParsedRow) -> None:
        for column, lines in list(self._lines.items()):
            figure = figure_of(record.cell(column), column, self._unit, self._table.options)
            lines.append(_Line(0, 0, record.values["account"], record.values["amount"], figure))
            # Most columns can be ruled out early, which saves keeping them for a long file.
            if figure is None or (len(lines) == _ROWS_OF_A_SAMPLE and not _as_balances(lines)):
                del self._lines[column]

    def finish(self) -> None:
        """Refuse the file if such a column moves against the signs of the amounts."""
        for column, lines in self._lines.items():
            fits = list(filter(None, _as_balances(lines)))
            if fits and all(map(_mismatches, fits)):
                raise InputError(
                    "evidence.moves_against", header=column.header, number=column.number
                )


def _as_balances(lines: list[_Line]) -> list[list[_BalanceChange]]:
    """The changes under each interpretation in which they are the amounts, but for their signs."""
    tried = (list(_steps(it, 1, owner_of)) for it in (lines, lines[::-1]) for owner_of in _OWNERS)
    return [steps for steps in tried if _are_the_amounts(steps)]


def _are_the_amounts(steps: list[_BalanceChange]) -> bool:
    return all(abs(it.change) == abs(it.amount) for it in steps)


def _size(record: ParsedRow) -> int:
    return abs(int(next(filter(None, map(record.values.get, _AMOUNTS)), 0)))


def _cash_before(view: AsOfView, line: _Line) -> int | None:
    before = AsOfView(view.session, line.at - 1, view.known)
    held = with_holdings(before, customers_among(before, [line.account or ""]))
    return next((holdings.cash for _, holdings in held), None)


def _steps(lines: list[_Line], sign: int, owner_of: _Owner) -> Iterator[_BalanceChange]:
    last: dict[Hashable, int | None] = {}
    for line in lines:
        owner = owner_of(line)
        before = last.get(owner)
        if line.balance is None:
            is_unknown = before is None or line.left_out
            last[owner] = None if is_unknown else (before or 0) + (line.amount or 0)
            continue
        last[owner] = sign * line.balance
        if before is not None:
            change = sign * line.balance - before
            if line.amount is not None:
                yield _BalanceChange(line.row, line.amount, change)
            elif line.left_out and abs(change) not in {0, line.left_out}:
                yield _BalanceChange(line.row, line.left_out, change)


def _mismatches(steps: list[_BalanceChange]) -> list[_BalanceChange]:
    return [step for step in steps if step.change != step.amount]


def _misfit(steps: list[_BalanceChange]) -> tuple[int, int, int]:
    codes = [_error_code(step) for step in _mismatches(steps)]
    return sum(code == "evidence.balance_gap" for code in codes), -len(steps), len(codes)


def _error_code(step: _BalanceChange) -> str:
    change, amount = abs(step.change), abs(step.amount)
    if change == amount:
        return "evidence.balance_reversed"
    if any(change == amount * scale or amount == change * scale for scale in _SCALES):
        return "evidence.balance_scaled"
    return "evidence.balance_gap"

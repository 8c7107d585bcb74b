"""A column that moves by each row's amount is a running balance, whatever its header."""

from dataclasses import dataclass, field

from commands.imports.tables.cells.control_figures import figure_of
from commands.imports.tables.headers.columns import Column
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import Table
from ledger.errors import InputError


@dataclass
class _Hypothesis:
    """The hypothesis that a column is a running balance, kept in one particular way."""

    column: Column
    is_by_account: bool
    is_newest_first: bool
    last: dict[str, tuple[int, int]] = field(default_factory=dict)
    """The latest figure and amount, by the balance's owner."""
    agreements: set[bool] = field(default_factory=set)

    def explains(self, account: str, figure: int | None, amount: int) -> bool:
        if figure is None:
            return False
        owner = account if self.is_by_account else ""
        before, self.last[owner] = self.last.get(owner), (figure, amount)
        if before is None:
            return True
        change, moved = figure - before[0], amount
        if self.is_newest_first:
            change, moved = -change, before[1]
        self.agreements.add(change == moved)
        return abs(change) == abs(moved)


class UnnamedBalanceCheck:
    """Refuses signed amounts if an unnamed running balance moves against their signs."""

    def __init__(self, table: Table) -> None:
        self._table = table
        is_settled = "balance" in table.control_columns or "balance" in table.options.columns
        self._hypotheses = [
            _Hypothesis(column, is_by_account, is_newest_first)
            for column in table.unknown_columns
            for is_by_account in (True, False)
            for is_newest_first in (True, False)
            if not is_settled
        ]
        amount = table.column("amount")
        self._unit = amount.unit if amount else None

    def add(self, record: ParsedRow) -> None:
        account, amount = record.values["account"], record.values["amount"]
        self._hypotheses = [
            it for it in self._hypotheses if it.explains(account, self._figure(it, record), amount)
        ]

    def finish(self) -> None:
        tried = [it for it in self._hypotheses if it.agreements]
        consistent = {it.column for it in tried if False not in it.agreements}
        if column := next((it.column for it in tried if it.column not in consistent), None):
            raise InputError("evidence.moves_against", header=column.header, number=column.number)

    def _figure(self, hypothesis: _Hypothesis, record: ParsedRow) -> int | None:
        cell = record.cell(hypothesis.column)
        return figure_of(cell, hypothesis.column, self._unit, self._table.options)

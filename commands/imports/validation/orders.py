"""A report may list each order above its fills. Only the fills then have trade numbers."""

from collections import Counter, defaultdict

from commands.imports.duplicates.answers import Answers
from commands.imports.plan import Command
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import Table
from ledger.errors import InputError


class OrderRowCheck:
    """Refuses rows without a number whose quantity is that of a larger group of numbered rows."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._unnumbered: defaultdict[tuple[str, ...], list[int]] = defaultdict(list)
        self._fills: Counter[tuple[str, ...]] = Counter()
        self._difference: Counter[tuple[str, ...]] = Counter()

    def add(self, record: ParsedRow, trade: Command) -> None:
        group = trade["account"], trade["symbol"], trade["side"]
        if record.values["reference"]:
            self._fills[group] += 1
            self._difference[group] += trade["quantity"]
        elif self._table.has("reference"):
            self._unnumbered[group].append(record.row)
            self._difference[group] -= trade["quantity"]

    def finish(self) -> None:
        answers = Answers(self._table.options)
        for group, rows in self._unnumbered.items():
            if not self._difference[group] and len(rows) < self._fills[group]:
                for row in (it for it in rows if answers.for_row(it) != "new"):
                    self._table.refuse(row, InputError("evidence.may_be_order"))

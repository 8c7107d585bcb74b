"""A report of settlement prices, such as the exchange's history."""

from collections.abc import Sequence
from datetime import date
from itertools import groupby
from operator import attrgetter

from commands.imports.market.closes import Closes
from commands.imports.market.quotes import Quote, anomaly_notes, quote_of
from commands.imports.plan import Plan, give_unused_ids, skip_repeat
from commands.imports.tables.cells.text import text_of
from commands.imports.tables.formats.grid import Cell
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import Table
from ledger.errors import InputError
from ledger.wording import Message
from projections.as_of.view import AsOfView


class PricePlanner:
    def __init__(self, table: Table, correction_reason: str | None) -> None:
        self._table = table
        self._correction_reason = correction_reason
        self._quotes: dict[tuple[date, str], Quote] = {}

    def add(self, record: ParsedRow) -> None:
        if record.values["price"] == 0 and self._leaves_unpriced(record.row, record.cells):
            return
        quote = quote_of(record, self._table)
        first = self._quotes.setdefault((quote.day, quote.symbol), quote)
        if first._replace(row=quote.row) != quote:
            raise InputError("imported.quote_differs", row=first.row, subject=quote.subject)
        if first is not quote:
            skip_repeat(self._table, quote.row, first.row, quote.subject)

    def finish(self) -> None:
        self._table.drop_problems(self._leaves_unpriced)

    def _leaves_unpriced(self, row: int, cells: Sequence[Cell]) -> bool:
        """The exchange's history also has the contracts that are yet to trade."""
        table, texts = self._table, dict(enumerate(map(text_of, cells), start=1))
        volumes = table.control_columns.get("traded_volume", ())
        price, symbol = table.column("price"), table.column("symbol")
        if not (volumes and price and symbol and (name := texts.get(symbol.number))):
            return False
        if any(texts.get(column.number, "").strip("0") for column in (price, *volumes)):
            return False
        table.notes.append(Message("exchange.no_price_yet", symbol=name, row=row))
        return True

    def plan(self, view: AsOfView) -> Plan:
        quotes = [self._quotes[key] for key in sorted(self._quotes)]
        closes = Closes(self._table, view, self._correction_reason)
        for day, its_quotes in groupby(quotes, attrgetter("day")):
            closes.add_day(day, list(its_quotes))
        closes.plan.notes += anomaly_notes(quotes, view.market)
        give_unused_ids(view, [command for _, command in closes.lines])
        return closes.plan

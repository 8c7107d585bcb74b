"""A report of settlement prices, such as the exchange's history."""

from datetime import date
from itertools import groupby
from operator import attrgetter

from commands.imports.market.closes import Closes
from commands.imports.market.quotes import Quote, anomaly_notes, quote_of
from commands.imports.plan import Plan, Planner, give_unused_ids, skip_repeat
from commands.imports.tables.cells.text import text_of
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import Table
from ledger.errors import InputError
from ledger.wording import Message
from projections.as_of.view import AsOfView


class PricePlanner(Planner):
    def __init__(self, table: Table, correction_reason: str | None) -> None:
        self._table = table
        self._correction_reason = correction_reason
        self._quotes: dict[tuple[date, str], Quote] = {}
        table.exclusions.append(self._is_yet_to_trade)

    def add(self, record: ParsedRow) -> None:
        quote = quote_of(record, self._table)
        first = self._quotes.setdefault((quote.day, quote.symbol), quote)
        if first._replace(row=quote.row, clock=quote.clock) != quote:
            raise InputError("imported.quote_differs", row=first.row, subject=quote.subject)
        if first is not quote:
            skip_repeat(self._table, quote.row, first.row, quote.subject)

    def _is_yet_to_trade(self, record: ParsedRow) -> bool:
        """The exchange's history also has contracts without a price or any volume."""
        table, symbol = self._table, record.values["symbol"]
        volumes, price = table.control_columns.get("traded_volume", ()), table.column("price")
        if not (volumes and price and symbol):
            return False
        if any(text_of(record.cell(it)).strip("0") for it in (price, *volumes)):
            return False
        table.notes.append(Message("exchange.no_price_yet", symbol=symbol, row=record.row))
        return True

    def plan(self, view: AsOfView) -> Plan:
        quotes = [self._quotes[key] for key in sorted(self._quotes)]
        closes = Closes(self._table, view, self._correction_reason)
        made_after = max((it.taken_at for it in quotes if it.day == quotes[-1].day), default=0)
        for day, its_quotes in groupby(quotes, attrgetter("day")):
            closes.add_day(day, list(its_quotes), made_after)
        closes.plan.notes += anomaly_notes(quotes, view.market)
        give_unused_ids(view, [command for _, command in closes.lines])
        return closes.plan

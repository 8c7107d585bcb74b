"""The rows of a price report, and notes on anomalies that are not errors."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from commands.imports.market.products import symbol_of, terms_of
from commands.imports.tables.cells.dates import MIDNIGHT, read_clock
from commands.imports.tables.cells.readers import figure_of
from commands.imports.tables.problems import name_first
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import Table
from ledger.errors import InputError
from ledger.market import MarketView
from ledger.rules.trading import moves_past_band
from ledger.times import Instant, format_day, parse_until
from ledger.wording import Message

_DAYS_NAMED = 5
_MIDNIGHTS = (MIDNIGHT, "03:30:00", "04:30:00")  # The last two are UTC's, on Tehran's clocks.


class Quote(NamedTuple):
    """One contract on one day."""

    day: date
    symbol: str
    price: int
    row: int
    open_interest: int | None = None
    maturity: date | None = None
    previous_price: int | None = None
    close_time: str | None = None
    size: int | None = None
    mean_value: int | None = None
    """What one contract traded for that day."""
    clock: str | None = None
    """The time of day at which the price was taken, if the file gives it."""

    @property
    def taken_at(self) -> Instant:
        return parse_until(f"{format_day(self.day)} {self.clock or MIDNIGHT}")

    @property
    def subject(self) -> str:
        return Message("imported.quote", symbol=self.symbol, day=self.day)


def quote_of(record: ParsedRow, table: Table) -> Quote:
    values = record.values
    if values["date"].day is None:
        raise InputError("imported.no_day", field="date")
    if (values["open_interest"] or 0) < 0:
        raise InputError("imported.negative_interest", field="open_interest")
    return Quote(
        values["date"].day,
        symbol_of(record),
        values["price"],
        record.row,
        values["open_interest"],
        values["maturity"] and values["maturity"].day,
        values["previous_price"] or None,  # It is zero on a contract's first day.
        values["close_time"] and values["close_time"].clock,
        values["contract_size"],
        _mean_value(record, table),
        _clock(record, table),
    )


def _clock(record: ParsedRow, table: Table) -> str | None:
    clock: str | None = record.values["date"].clock
    for column in table.control_columns.get("time", ()):
        with suppress(InputError):
            clock = read_clock(record.cell(column), table.options.date_order).clock
    is_unread = table.options.columns.get("time") == ""
    return None if is_unread or not clock or clock.startswith(_MIDNIGHTS) else clock


def _mean_value(record: ParsedRow, table: Table) -> int | None:
    volumes, values = (table.control_columns.get(it) for it in ("traded_volume", "traded_value"))
    if not (volumes and values and (price := table.column("price"))):
        return None
    volume = figure_of(record.cell(volumes[0]), volumes[0], None, table.options)
    value = figure_of(record.cell(values[0]), values[0], price.unit, table.options)
    return value // volume if volume and value else None


def anomaly_notes(quotes: list[Quote], market: MarketView) -> Iterator[str]:
    """Missing days and moves past the band, among quotes in order of their days."""
    days = sorted({quote.day for quote in quotes})
    yield from _skipped_days(days, market)
    by_symbol = defaultdict(list)
    for quote in quotes:
        by_symbol[quote.symbol].append(quote)
    for symbol, its_quotes in by_symbol.items():
        quoted_days = {quote.day for quote in its_quotes}
        for day in days:
            is_inside = its_quotes[0].day < day < its_quotes[-1].day
            if is_inside and day not in quoted_days and not market.settlement_on(symbol, day):
                yield Message("imported.missing_day", symbol=symbol, day=day)
    for its_quotes in by_symbol.values():
        yield from _moves(its_quotes, market)


def _skipped_days(days: list[date], market: MarketView) -> Iterator[str]:
    last_close = market.last_close()
    closed = [last_close.value] if last_close else []
    closed += [day for day in days if not closed or day > closed[0]]
    days_between = market.calendar.working_days_between
    skipped = [day for earlier, later in pairwise(closed) for day in days_between(earlier, later)]
    if skipped:
        named = name_first(list(map(format_day, skipped)), _DAYS_NAMED)
        yield Message("imported.days_passed", days=named)


def _moves(quotes: list[Quote], market: MarketView) -> Iterator[str]:
    terms = terms_of(market, quotes[0].symbol)
    before = market.settlement_before(quotes[0].symbol, quotes[0].day)
    last = before.value.price if before else None
    for quote in quotes:
        base = quote.previous_price or last
        if last and base != last:
            yield Message("imported.gap", subject=quote.subject, previous=base, known=last)
        if terms and base and moves_past_band(terms, base, quote.price):
            move = (quote.price - base) / base
            yield Message(
                "imported.past_band", subject=quote.subject, move=move, base=base, price=quote.price
            )
        last = quote.price

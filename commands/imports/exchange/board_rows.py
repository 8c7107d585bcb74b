"""What a board says of one contract."""

from datetime import date
from typing import NamedTuple

from commands.imports.market.products import symbol_of
from commands.imports.tables.cells.numbers import RIALS_IN, read_number, split_unit
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import Table
from ledger.errors import InputError
from ledger.money import divide_half_up
from ledger.symbols import product_of
from ledger.times import Instant, day_of


class BoardRow(NamedTuple):
    """A figure that the board does not have yet, and shows as zero, is None."""

    at: Instant
    symbol: str
    row: int
    size: int
    maturity: date
    settled_on: date | None
    settlement: int | None
    live_price: int | None
    open_interest: int | None
    margin: int | None

    @property
    def day(self) -> date:
        return day_of(self.at)

    @property
    def product(self) -> str:
        return product_of(self.symbol)


def board_row_of(record: ParsedRow, table: Table) -> BoardRow:
    values = record.values
    if not isinstance(record.when, int):
        raise InputError("exchange.no_time", field="time")
    settled_on = values["settled_on"] and values["settled_on"].day
    if values["maturity"].day is None:
        raise InputError("imported.no_day", field="maturity")
    if values["settlement"] and settled_on is None:
        raise InputError("imported.no_day", field="settled_on")
    row = BoardRow(
        record.when,
        symbol_of(record),
        record.row,
        values["contract_size"],
        values["maturity"].day,
        settled_on if values["settlement"] else None,
        values["settlement"] or None,
        _live_price(record, table),
        values["open_interest"],
        values["margin"] or None,
    )
    for field in ("live_price", "open_interest", "margin"):
        if (getattr(row, field) or 0) < 0:
            raise InputError("exchange.negative", field=field)
    if row.settled_on and row.settled_on > row.day:
        raise InputError("exchange.settled_later", field="settled_on")
    return row


def _live_price(record: ParsedRow, table: Table) -> int | None:
    """Rounded half up to the rial, as the exchange rounds it into a settlement price."""
    column = table.column("live_price")
    if column is None or record.values["live_price"] is None:
        return None
    settlement = table.column("settlement")
    unit = split_unit(column.header)[1] or (settlement and settlement.unit) or table.options.unit
    try:
        number = read_number(record.cell(column), table.options.decimal_mark)
    except InputError as error:
        raise InputError(error.code, field="live_price", **error.figures) from None
    rials = number * RIALS_IN[unit or "rial"]
    return divide_half_up(rials.numerator, rials.denominator) or None

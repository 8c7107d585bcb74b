"""Reading the cells of a field, and those of a control column, which may be unreadable."""

import re
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

from commands.imports.tables.cells.dates import read_clock, read_date_and_time
from commands.imports.tables.cells.numbers import read_count, read_money
from commands.imports.tables.cells.text import (
    BLANK,
    UNCALCULATED,
    Cell,
    is_error,
    key_of,
    read_code,
    read_name,
    read_reference,
    text_of,
)
from commands.imports.tables.options import ReadOptions
from commands.imports.tables.schema import Column, Field, FieldType
from commands.imports.tables.settings import DecimalMark, Unit
from ledger.errors import InputError

CellReader = Callable[[Cell], Any]

_CELLS_REMEMBERED = 32_768  # This is more than the seconds in a trading day.
_SURROGATE = re.compile(r"[\ud800-\udfff]")  # Python keeps an undecodable byte as one of these.
_SIDE_OF_BALANCE = re.compile(r"\(?(?:(?P<debit>بدهکار|بد|dr)|بستانکار|بس|cr)\.?\)?", re.IGNORECASE)
_BALANCE_LINE = re.compile(
    r"(مانده|موجودی)(حساب)?(از|ماه|روز|دوره|سال|صفحه)*"
    r"(قبل|اول|ابتدا|پایان|انتها|انتقال|منقول|نهایی|آغاز|اغاز|گذشته|$)|(نقل|منقول)(از|به)|(سند)?افتتاحیه"
    r"|(opening|closing|previous|beginning|starting|ending|initial|prior)balance"
    r"|(balance)?(brought|carried)(forward|down|over)|balance(forward|bf|cf|bd|$)|[bc]fwd|bf$"
    r"|مانده(حساب)?(مشتری$|(در|تا|به)تاریخ)|انتقالی?از(سال|دوره|ماه|روز)(مالی)?(قبل|گذشته)"
    r"|(تراز|جمعمانده)(افتتاحیه|قبل)|(start|prev)balance|opening(bal)?$|carryforward|balanceas(of|at)"
)


def cell_reader(field: Field, unit: Unit | None, options: ReadOptions) -> CellReader:
    """Make a function from a cell to its value, or to the field's default for a blank cell."""
    read = _reader(field, unit, options)
    own_words = {
        _fold_word(word): meant for word, meant in options.values.get(field.name, {}).items()
    }
    try:
        default = read(given) if (given := options.defaults.get(field.name)) else None
    except InputError as error:
        raise InputError("cell.bad_default", name=field.name, cause=error) from None

    @lru_cache(maxsize=_CELLS_REMEMBERED, typed=True)  # A column often repeats its values.
    def read_cell(cell: Cell) -> Any:
        if own_words:
            cell = own_words.get(_fold_word(cell), cell)
        if is_error(cell):
            raise InputError(
                "cell.uncalculated" if cell == UNCALCULATED else "cell.error", text=cell
            )
        return default if text_of(cell) in BLANK else read(cell)

    return read_cell


def _fold_word(cell: Cell) -> str:
    return " ".join(text_of(cell).casefold().split())


def _reader(field: Field, unit: Unit | None, options: ReadOptions) -> CellReader:
    readers: dict[FieldType, CellReader] = {
        "account": partial(_read_account, digits=options.account_digits),
        "reference": _read_serial,
        "symbol": lambda cell: "".join(text_of(cell).upper().split()),
        "text": read_name,
        "choice": partial(_read_choice, field=field, meanings=field.meanings()),
        "count": partial(read_count, mark=options.decimal_mark),
        "money": partial(read_money, unit=unit, mark=options.decimal_mark),
        "date": partial(read_date_and_time, order=options.date_order),
        "time": partial(read_clock, order=options.date_order),
    }
    return readers[field.type]


def _read_account(cell: Cell, digits: int | None) -> str:
    code = read_reference(cell) if {",", "٬"} & set(text_of(cell)) else read_code(cell)
    if _SURROGATE.search(code):
        raise InputError("value.bad_code", text=code)
    return code.zfill(digits) if digits and code.isdecimal() else code


def _read_serial(cell: Cell) -> str | None:
    """One export keeps a number's leading zeros and the next drops them. Zero itself means none."""
    serial = read_reference(cell)
    return (serial.lstrip("0") or None) if serial.isdecimal() else serial


def _read_choice(cell: Cell, field: Field, meanings: dict[str, str]) -> str:
    value = meanings.get(key_of(text_of(cell)))
    if value is None:
        raise InputError(
            "cell.unknown_word", text=cell, choices=", ".join(field.choices), name=field.name
        )
    return value


def figure_of(cell: Cell, column: Column, unit: Unit | None, options: ReadOptions) -> int | None:
    """Read an amount in rials. `unit` applies if the column's header names none."""
    return _figure(cell, column.unit or unit, options.decimal_mark)


@lru_cache(maxsize=4096, typed=True)  # Many trades have the same value and fees.
def _figure(cell: Cell, unit: Unit | None, mark: DecimalMark | None) -> int | None:
    sign = 1
    if isinstance(cell, str) and (side := _SIDE_OF_BALANCE.search(text := text_of(cell))):
        cell, sign = text.replace(side[0], "").strip(), -1 if side["debit"] else 1
    try:
        return sign * read_money(cell, unit, mark)
    except InputError:
        return None


def names_a_balance(cell: Cell) -> bool:
    return isinstance(cell, str) and _BALANCE_LINE.match(key_of(cell)) is not None

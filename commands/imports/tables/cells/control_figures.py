"""Reading control columns, which a row is checked against. An unreadable cell is ignored."""

import re
from contextlib import suppress

from commands.imports.tables.cells.numbers import read_money
from commands.imports.tables.cells.text import key_of, text_of
from commands.imports.tables.formats.grid import Cell
from commands.imports.tables.headers.columns import Column
from commands.imports.tables.options import ReadOptions
from commands.imports.tables.settings import Unit
from ledger.errors import InputError

_SIDE_OF_BALANCE = re.compile(r"\(?(?:(?P<debit>بدهکار|بد|dr)|بستانکار|بس|cr)\.?\)?", re.IGNORECASE)
_BALANCE_LINE = re.compile(
    r"(مانده|موجودی)(حساب)?(از|ماه|روز|دوره|سال|صفحه)*"
    r"(قبل|اول|ابتدا|پایان|انتها|انتقال|منقول|نهایی|آغاز|اغاز|گذشته|$)|(نقل|منقول)(از|به)|(سند)?افتتاحیه"
    r"|(opening|closing|previous|beginning|starting|ending|initial|prior)balance"
    r"|(balance)?(brought|carried)(forward|down|over)|balance(forward|bf|cf|bd|$)|[bc]fwd|bf$"
    r"|مانده(حساب)?(مشتری$|(در|تا|به)تاریخ)|انتقالی?از(سال|دوره|ماه|روز)(مالی)?(قبل|گذشته)"
    r"|(تراز|جمعمانده)(افتتاحیه|قبل)|(start|prev)balance|opening(bal)?$|carryforward|balanceas(of|at)"
)


def figure_of(cell: Cell, column: Column, unit: Unit | None, options: ReadOptions) -> int | None:
    """Read an amount in rials. `unit` applies if the column's header names none."""
    sign = 1
    if isinstance(cell, str) and (side := _SIDE_OF_BALANCE.search(text := text_of(cell))):
        cell, sign = text.replace(side[0], "").strip(), -1 if side["debit"] else 1
    with suppress(InputError):
        return sign * read_money(cell, column.unit or unit, options.decimal_mark)
    return None


def names_a_balance(cell: Cell) -> bool:
    return isinstance(cell, str) and _BALANCE_LINE.match(key_of(cell)) is not None

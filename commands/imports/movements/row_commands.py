"""Turning one row of trades, market trades or cash into the fields of commands."""

from typing import Any

from commands.imports.kinds import fields_of
from commands.imports.market.products import symbol_of
from commands.imports.plan import Command
from commands.imports.tables.cells.readers import figure_of
from commands.imports.tables.cells.text import Cell, key_of, text_of
from commands.imports.tables.problems import joined
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import Table
from commands.imports.validation.balances import BalanceCheck
from commands.imports.validation.direction import DirectionCheck
from commands.imports.validation.order_rows import OrderRowCheck
from commands.imports.words import means
from ledger.errors import InputError
from ledger.wording import Message
from projections.as_of.view import AsOfView

_SIDES, _DIRECTIONS = (it.meanings() for it in fields_of("cash", "side", "type"))
_TYPES = {"deposit": "deposit", "withdrawal": "withdraw"}


class RowCommands:
    """The commands of each row of one kind of file."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self.sole_type: str | None = None
        """The type of every row's command, if the columns or the options allow only one."""
        self._outward_is_negative: bool | None = None

    def commands(self, record: ParsedRow) -> list[Command]:
        raise NotImplementedError

    def note_unbooked(self, record: ParsedRow) -> None:
        """Take note of a row that is not booked."""

    def finish(self) -> None:
        """Run the checks that need the whole file."""

    def check_against(self, view: AsOfView) -> None:
        """Run the checks that need the ledger."""

    def _require_usual_sign(self, field: str, figure: int, *, is_outward: bool) -> None:
        """A file writes its sales or withdrawals either all with a minus, or all without."""
        if is_outward and self._outward_is_negative is None:
            self._outward_is_negative = figure < 0
        if (figure < 0) != (is_outward and self._outward_is_negative):
            raise InputError("imported.odd_sign", field=field, amount=figure)


class TapeCommands(RowCommands):
    def commands(self, record: ParsedRow) -> list[Command]:
        figures = {"quantity": record.values["quantity"], "price": record.values["price"]}
        return [{"type": "market_trade", "symbol": symbol_of(record), **figures}]


class TradeCommands(RowCommands):
    """The side comes from a side column, from buy and sell columns, or from the quantity's sign."""

    def __init__(self, table: Table) -> None:
        super().__init__(table)
        self._unfilled = table.control_columns.get("unfilled", ())
        column = table.column("quantity")
        self._counts_fills = bool(column and means(column.header, "filled_quantity"))
        self._orders = OrderRowCheck(table)
        self._signs: set[bool] = set()

    def commands(self, record: ParsedRow) -> list[Command]:
        values = record.values
        if self._counts_fills and values["quantity"] == 0:
            self._table.leave_out(record, "not done")
            return []
        for column in () if self._counts_fills else self._unfilled:
            if figure_of(record.cell(column), column, None, self._table.options):
                raise InputError("evidence.unfilled", header=column.header)
        symbol, trades = symbol_of(record), []
        for account, side, quantity in self._legs(record):
            trade = {
                "type": "trade",
                "symbol": symbol,
                "price": values["price"],
                "account": account,
                "side": side,
                "quantity": quantity,
            }
            trades.append(trade)
            self._orders.add(record, trade)
        return trades

    def finish(self) -> None:
        table = self._table
        if self._signs == {False}:
            unknown = {it.number: it.header for it in table.unknown_columns if it.header}
            raise InputError("evidence.no_side", fields=["side"], unknown=unknown)
        if not table.problems:
            self._orders.finish()
        is_said_done = "status" in table.control_columns or "status" in table.options.defaults
        if not (self._counts_fills or self._unfilled or is_said_done or table.has("reference")):
            for title in table.titles:
                if means(title, "title_of_orders"):
                    raise InputError("evidence.title_says_undone", text=title)

    def _legs(self, record: ParsedRow) -> list[tuple[str, str, int]]:
        values = record.values
        account, side, quantity = values["account"], values["side"], values["quantity"]
        if quantity is None:
            filled = _by_side(values["bought"], values["sold"])
            if len(filled) != 1 or side not in {None, *filled}:
                raise InputError("evidence.one_side")
            [(side, quantity)] = filled.items()
        if account is None:
            parties = _by_side(values["buyer"], values["seller"])
            if side not in {None, *parties}:
                raise InputError("cell.empty", field="account", name="account")
            return [(code, it, quantity) for it, code in parties.items() if side in {None, it}]
        if side is None:
            side = self._side_by_sign(record, quantity)
        elif side == "sell":
            self._require_usual_sign("quantity", quantity, is_outward=True)
        return [(account, side, abs(quantity) if side == "sell" else quantity)]

    def _side_by_sign(self, record: ParsedRow, quantity: int) -> str:
        if self._table.has("side"):
            raise InputError("cell.empty", field="side", name="side")
        self._signs.add(quantity < 0)
        side = "sell" if quantity < 0 else "buy"
        for cell in record.unread:
            if len(key := key_of(text_of(cell))) > 1 and _SIDES.get(key, side) != side:
                raise InputError("evidence.sign_against_word", text=cell)
        return side


class CashCommands(RowCommands):
    """Money's direction comes from a type column, from a column for each way, or from its sign."""

    def __init__(self, table: Table) -> None:
        super().__init__(table)
        self._has_type = table.has("type")
        self._given = _TYPES.get(table.options.direction or "")
        first, *others = [it for it in ("amount", *_TYPES) if table.has(it)] or [""]
        by_column = None if others else _TYPES.get(first)
        self.sole_type = self._given or table.reader.constants.get("type") or by_column
        self._direction = DirectionCheck(table)
        self._balances = BalanceCheck(table)
        self._is_by_sign = False

    def commands(self, record: ParsedRow) -> list[Command]:
        if self._balances.is_brought_forward(record):
            self._table.leave_out(record, "balance")
            self.note_unbooked(record)
            return []
        kind, amount = self._movement(record)
        self._balances.add(record, amount if kind == "deposit" else -amount)
        return [{"type": kind, "account": record.values["account"], "amount": amount}]

    def note_unbooked(self, record: ParsedRow) -> None:
        self._balances.add(record, None)

    def finish(self) -> None:
        self._direction.finish()
        if not self._table.problems:  # A refused row would show as a gap in the balance.
            self._balances.check(is_direction_stated=not self._is_by_sign)
        if self._is_by_sign:
            is_signed = self._direction.has_negative
            code = "imported.sign_decides" if is_signed else "imported.unsigned_deposits"
            self._table.notes.append(Message(code))

    def check_against(self, view: AsOfView) -> None:
        self._balances.check_openings(view, is_direction_stated=not self._is_by_sign)

    def _movement(self, record: ParsedRow) -> tuple[str, int]:
        values = record.values
        filled = [name for name in ("amount", "deposit", "withdrawal") if values[name]]
        if len(filled) != 1:
            both = filled and Message("imported.both", columns=joined(filled, "and"))
            raise InputError("imported.one_movement", fault=both or Message("imported.zero"))
        [column] = filled
        amount = values[column]
        stated = _TYPES.get(column, values["type"]) or self._given
        if values["type"] not in {None, stated}:
            raise InputError("imported.type_disagrees", field="type", column=column)
        if self._given not in {None, stated}:
            raise InputError("evidence.against_direction")
        if stated is None and self._has_type:
            raise InputError("imported.no_type", field="type")
        if column == "amount" and amount > 0 and not self._has_type and stated != "withdraw":
            _require_no_sign_of_withdrawal(record, is_stated=stated is not None)
        if self._given == "withdraw" and "deposit" in map(_direction_in, record.unread):
            raise InputError("evidence.against_direction")
        if stated is None:
            self._is_by_sign = True
            self._direction.add(record)
        else:
            self._require_usual_sign(column, amount, is_outward=stated == "withdraw")
        return stated or ("deposit" if amount > 0 else "withdraw"), abs(amount)


ROW_COMMANDS: dict[str, type[RowCommands]] = {
    "cash": CashCommands,
    "trades": TradeCommands,
    "tape": TapeCommands,
}


def _by_side(buy: Any, sell: Any) -> dict[str, Any]:
    return {side: value for side, value in (("buy", buy), ("sell", sell)) if value}


def _direction_in(cell: Cell) -> str | None:
    return _DIRECTIONS.get(key_of(text_of(cell)))


def _require_no_sign_of_withdrawal(record: ParsedRow, *, is_stated: bool) -> None:
    for cell in record.unread:
        if _direction_in(cell) == "withdraw" or means(text_of(cell), "type_out"):
            other_remedy = Message("imported.make_negative")
        elif means(text_of(cell), "type_maybe_out") and not is_stated:
            other_remedy = Message("imported.all_deposits")
        else:
            continue
        raise InputError("imported.says_withdrawal", text=cell, remedy=other_remedy)

"""The kinds of file. Their fields' headers are in words/fields.toml."""

from typing import Literal

from commands.imports.tables.schema import IGNORE, Field, FieldType, Schema
from commands.imports.words import word_file
from ledger.wording import Message

ImportKind = Literal["prices", "board", "trades", "cash", "accounts", "tape"]


def fields_of(kind: str, *names: str) -> tuple[Field, ...]:
    entries = word_file("fields")["common"] | word_file("fields").get(kind, {})
    return tuple(
        Field(it, **entries[it] | {"type": FieldType(entries[it]["type"])}) for it in names
    )


_WHEN = ("date", "time")
_FILL = ("quantity", "price", "reference")
_SPLIT_BY_SIDE = ("bought", "sold", "buyer", "seller")
_STATUS = (IGNORE, "status", "confirmed", "void")
_FEES = ("broker_fee", "regulator_fee", "exchange_fee", "fee")
_PRICE_DETAILS = ("previous_price", "close_time", "contract_size")
_CONTRACT = ("time", "symbol", "contract_size", "maturity")
_LIVE_FIGURES = ("settled_on", "settlement", "live_price", "open_interest", "margin")
_HOLDINGS = ("position", "side", "long", "short", "cash", "equity")
_MOVEMENT = ("amount", "deposit", "withdrawal")

SCHEMAS: dict[ImportKind, Schema] = {
    "prices": Schema(
        Message("imported.prices"),
        fields_of(
            "prices", "date", "symbol", "price", "open_interest", "maturity", *_PRICE_DETAILS
        ),
        required=(("date",), ("symbol",), ("price",)),
        not_in_template=_PRICE_DETAILS,
        trade_file_fields=fields_of("trades", "account", "side"),
        control_columns=("traded_volume", "traded_value", "time"),
        is_dated_by_title=True,
    ),
    "board": Schema(
        Message("imported.prices"),
        fields_of("board", *_CONTRACT, *_LIVE_FIGURES),
        required=tuple((name,) for name in _CONTRACT),
    ),
    "trades": Schema(
        Message("imported.trades"),
        fields_of("trades", *_WHEN, "account", "symbol", "side", *_FILL, *_SPLIT_BY_SIDE),
        required=(
            _WHEN,
            ("account", "buyer", "seller"),
            ("symbol",),
            ("quantity", "bought", "sold"),
            ("price",),
        ),
        usual=(("side", *_SPLIT_BY_SIDE),),
        not_in_template=_SPLIT_BY_SIDE,
        control_columns=("unfilled", *_STATUS, "value", *_FEES),
        settings=("use_fees",),
        is_dated_by_title=True,
    ),
    "cash": Schema(
        Message("imported.cash"),
        fields_of("cash", *_WHEN, "account", "type", *_MOVEMENT, "reference", "force_reason"),
        required=(_WHEN, ("account",), _MOVEMENT),
        not_in_template=("deposit", "withdrawal", "force_reason"),
        trade_file_fields=fields_of("trades", "symbol", "quantity", "price"),
        control_columns=(*_STATUS, "balance_before", "balance"),
        settings=("direction",),
        is_dated_by_title=True,
    ),
    "accounts": Schema(
        Message("imported.accounts"),
        fields_of("accounts", "account", "name", "surname", "kind", *_WHEN, "registered_capital"),
        required=(("account",), ("name", "surname"), ("kind",), _WHEN),
        not_in_template=("surname", "time"),
    ),
    "tape": Schema(
        Message("imported.market_trades"),
        fields_of("trades", *_WHEN, "symbol", *_FILL),
        required=(_WHEN, ("symbol",), ("quantity",), ("price",)),
        trade_file_fields=fields_of("trades", "account", "side"),
        control_columns=(*_STATUS, "value"),
        is_dated_by_title=True,
    ),
}

CLEARING = Schema(
    Message("imported.clearing"),
    fields_of("clearing", *_WHEN, "account", "symbol", *_HOLDINGS),
    required=(("account",), ("position", "long", "short", "cash", "equity")),
    not_in_template=("time", "side", "long", "short", "equity"),
)

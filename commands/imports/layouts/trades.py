"""The customers' fills, and the market's tape."""

from commands.imports.layouts.fields import ACCOUNT, DATE, PRICE, QUANTITY, SIDE, SYMBOL, TIME, WHEN
from commands.imports.layouts.header_patterns import COUNTED, FEES, STATUS, VALUE
from commands.imports.tables.layout import Field, FieldType, Layout
from ledger.wording import Message

_TRADE_NUMBER = Field(
    "reference",
    FieldType.REFERENCE,
    "شماره معامله, شناسه معامله, کد معامله, شماره اعلامیه, trade number, trade no, trade id, ref",
)


def _substitute(name: str, field_type: FieldType, headers: str, *, of: str) -> Field:
    return Field(name, field_type, headers, f"{headers}, {name}", substitute_for=of)


TRADES = Layout(
    Message("imported.trades"),
    (
        DATE,
        TIME,
        ACCOUNT,
        SYMBOL,
        SIDE,
        QUANTITY,
        PRICE,
        _TRADE_NUMBER,
        _substitute(
            "bought",
            FieldType.COUNT,
            "تعداد خرید, حجم خرید, خرید, buy, buy qty, buy quantity, buy volume",
            of="quantity",
        ),
        _substitute(
            "sold",
            FieldType.COUNT,
            "تعداد فروش, حجم فروش, فروش, sell, sell qty, sell quantity, sell volume",
            of="quantity",
        ),
        _substitute(
            "buyer",
            FieldType.ACCOUNT,
            "کد خریدار, خریدار, حساب خریدار, buyer code, buyer account",
            of="account",
        ),
        _substitute(
            "seller",
            FieldType.ACCOUNT,
            "کد فروشنده, فروشنده, حساب فروشنده, seller code, seller account",
            of="account",
        ),
    ),
    required=(
        WHEN,
        ("account", "buyer", "seller"),
        ("symbol",),
        ("quantity", "bought", "sold"),
        ("price",),
    ),
    not_in_template=("bought", "sold", "buyer", "seller"),
    control_columns={
        "unfilled": f"({COUNTED})?(باقیمانده|انجامنشده|remaining|unfilled|leaves)({COUNTED})?"
        "|(مانده|باقیمانده)سفارش",
        **STATUS,
        **VALUE,
        **FEES,
    },
    settings=("use_fees",),
)

TAPE = Layout(
    Message("imported.market_trades"),
    (DATE, TIME, SYMBOL, QUANTITY, PRICE, _TRADE_NUMBER),
    required=(WHEN, ("symbol",), ("quantity",), ("price",)),
    trade_file_fields=(ACCOUNT, SIDE),
    control_columns=STATUS | VALUE,
)

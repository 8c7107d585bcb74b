"""The customers' fills, and the market's tape."""

from commands.imports.layouts.fields import ACCOUNT, DATE, PRICE, QUANTITY, SIDE, SYMBOL, TIME, WHEN
from commands.imports.layouts.header_patterns import COUNTED, FEES, STANDING, VALUE
from commands.imports.tables.layout import Field, Holds, Layout
from ledger.wording import Message

_TRADE_NUMBER = Field(
    "reference",
    Holds.REFERENCE,
    "شماره معامله, شناسه معامله, کد معامله, شماره اعلامیه, trade number, trade no, trade id, ref",
)


def _stand_in(name: str, holds: Holds, headers: str, *, of: str) -> Field:
    return Field(name, holds, headers, f"{headers}, {name}", stands_in_for=of)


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
        _stand_in(
            "bought",
            Holds.COUNT,
            "تعداد خرید, حجم خرید, خرید, buy, buy qty, buy quantity, buy volume",
            of="quantity",
        ),
        _stand_in(
            "sold",
            Holds.COUNT,
            "تعداد فروش, حجم فروش, فروش, sell, sell qty, sell quantity, sell volume",
            of="quantity",
        ),
        _stand_in(
            "buyer",
            Holds.ACCOUNT,
            "کد خریدار, خریدار, حساب خریدار, buyer code, buyer account",
            of="account",
        ),
        _stand_in(
            "seller",
            Holds.ACCOUNT,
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
    rare=("bought", "sold", "buyer", "seller"),
    witnesses={
        "unfilled": f"({COUNTED})?(باقیمانده|انجامنشده|remaining|unfilled|leaves)({COUNTED})?"
        "|(مانده|باقیمانده)سفارش",
        **STANDING,
        **VALUE,
        **FEES,
    },
    settings=("use_fees",),
)

TAPE = Layout(
    Message("imported.market_trades"),
    (DATE, TIME, SYMBOL, QUANTITY, PRICE, _TRADE_NUMBER),
    required=(WHEN, ("symbol",), ("quantity",), ("price",)),
    foreign=(ACCOUNT, SIDE),
    witnesses=STANDING | VALUE,
)

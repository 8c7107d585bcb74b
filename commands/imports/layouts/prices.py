"""A report of settlement prices, and the exchange's live board."""

from dataclasses import replace

from commands.imports.layouts.fields import ACCOUNT, DATE, SIDE, SYMBOL
from commands.imports.tables.layout import Field, FieldType, Layout
from ledger.wording import Message

_CONTRACT_SIZE = Field("contract_size", FieldType.COUNT, "اندازه قرارداد")

PRICES = Layout(
    Message("imported.prices"),
    (
        replace(DATE, headers=f"{DATE.headers}, dt"),
        SYMBOL,
        Field(
            "price",
            FieldType.MONEY,
            "قیمت تسویه, قیمت تسویه روزانه, تسویه, settlement, settlement price, settle, "
            "today settlement price",
            "قیمت, price",
            ambiguous_headers="(?=.*(تسویه|settle)).*(نهایی|قطعی|final|official).*",
        ),
        Field(
            "open_interest",
            FieldType.COUNT,
            "موقعیت‌های باز, موقعیت باز, تعداد موقعیت‌های باز, تعهدات باز, open positions, oi",
        ),
        Field(
            "maturity",
            FieldType.DATE,
            "تاریخ سررسید, سررسید, آخرین روز معاملاتی, maturity date, expiry, expiry date, "
            "last day, last trading day, delivery date",
        ),
        Field(
            "previous_price",
            FieldType.MONEY,
            "قیمت تسویه روز قبل, قیمت تسویه قبلی, previous settlement, prev settlement, "
            "last settlement price",
        ),
        Field("close_time", FieldType.TIME, "ساعت تسویه"),
        _CONTRACT_SIZE,
    ),
    required=(("date",), ("symbol",), ("price",)),
    not_in_template=("previous_price", "close_time", "contract_size"),
    trade_file_fields=(ACCOUNT, SIDE),
    control_columns={"traded_volume": "tradesvolume", "traded_value": "tradesvalue"},
)

BOARD = Layout(
    Message("imported.prices"),
    (
        Field("time", FieldType.TIME, "آخرین به‌روزرسانی, last update"),
        SYMBOL,
        _CONTRACT_SIZE,
        Field("maturity", FieldType.DATE, "آخرین روز معاملاتی, last trading date"),
        Field("settled_on", FieldType.DATE, "تاریخ آخرین تسویه, last settlement price date"),
        Field("settlement", FieldType.MONEY, "آخرین قیمت تسویه, last settlement price"),
        # This is read as text, because it is the only price with fractions of a rial.
        Field("live_price", FieldType.TEXT, "قیمت تسویه لحظه‌ای, today live settlement"),
        Field("open_interest", FieldType.COUNT, "موقعیت‌های باز, open interests"),
        Field("margin", FieldType.MONEY, "وجه تضمین اولیه, initial margin"),
    ),
    required=(("time",), ("symbol",), ("contract_size",), ("maturity",)),
)

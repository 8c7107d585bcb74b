"""The fields that several kinds of file share."""

from commands.imports.layouts.header_patterns import EXECUTED, FILLED
from commands.imports.tables.layout import Field, FieldType

DATE = Field(
    "date",
    FieldType.DATE,
    "تاریخ, تاریخ معامله, تاریخ معاملات, تاریخ تراکنش, تاریخ سند, تاریخ شمسی, تاریخ و ساعت, "
    "تاریخ و زمان, trade date, trading date, trading day, transaction date, value date, "
    "date time, date and time, timestamp, at",
    "day",
)
TIME = Field(
    "time",
    FieldType.TIME,
    "ساعت, زمان, ساعت معامله, زمان معامله, ساعت تراکنش, زمان تراکنش, trade time, transaction time",
)
ACCOUNT = Field(
    "account",
    FieldType.ACCOUNT,
    "کد مشتری, کد حساب, کد معاملاتی, کد بورسی, شماره مشتری, account code, account id, "
    "customer code, customer id, client code, client id, trading code",
    "حساب, شماره حساب, مشتری, کد, account number, account no, customer, client, code",
)
SYMBOL = Field(
    "symbol",
    FieldType.SYMBOL,
    "نماد, کد قرارداد, نماد قرارداد, نماد معاملاتی, contract code, ticker",
    "قرارداد, contract, instrument",
)
SIDE = Field(
    "side",
    FieldType.CHOICE,
    "نوع معامله, سمت, سمت معامله, طرف معامله, خرید/فروش, نوع موقعیت, buy/sell, b/s, direction",
    "نوع, جهت, عملیات, type, trade type, action",
    choices={"buy": "خرید, خریدار, b, bought, long", "sell": "فروش, فروشنده, s, sold, short"},
)
QUANTITY = Field(
    "quantity",
    FieldType.COUNT,
    "تعداد, تعداد قرارداد, حجم, حجم معامله, qty, volume, contracts, lots",
    "مقدار",
    ambiguous_headers=FILLED,
)
PRICE = Field(
    "price",
    FieldType.MONEY,
    "قیمت, قیمت معامله, قیمت واحد, نرخ, فی, trade price",
    ambiguous_headers=f"(?=.*(قیمت|نرخ|price|px))(?=.*({EXECUTED})).*|(avg|last)px",
)
WHEN = ("date", "time")

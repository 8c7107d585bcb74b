"""A list of customers, and the clearing house's statement of what they hold."""

from commands.imports.layouts.fields import ACCOUNT, DATE, SIDE, SYMBOL, TIME, WHEN
from commands.imports.tables.layout import Field, FieldType, Layout
from ledger.wording import Message

ACCOUNTS = Layout(
    Message("imported.accounts"),
    (
        ACCOUNT,
        Field(
            "name",
            FieldType.TEXT,
            "نام مشتری, نام و نام خانوادگی, نام کامل, customer name, client name, full name",
            "نام, name, first name",
        ),
        Field("surname", FieldType.TEXT, "نام خانوادگی, last name, family name"),
        Field(
            "kind",
            FieldType.CHOICE,
            "نوع مشتری, نوع شخص, نوع شخصیت, customer type, client type, account type",
            "نوع, type",
            choices={
                "individual": "حقیقی, شخص حقیقی, natural, person",
                "legal": "حقوقی, شخص حقوقی, legal person, company",
                "market_maker": "بازارگردان",
                "fund": "صندوق, صندوق سرمایه‌گذاری",
            },
        ),
        Field(
            "date",
            FieldType.DATE,
            "تاریخ افتتاح, تاریخ افتتاح حساب, opened, opened at, opened on, opening date, "
            "open date",
            "تاریخ, تاریخ ثبت, date, at",
        ),
        Field("time", FieldType.TIME, "ساعت, زمان"),
        Field(
            "registered_capital", FieldType.MONEY, "سرمایه ثبتی, سرمایه ثبت‌شده", "سرمایه, capital"
        ),
    ),
    required=(("account",), ("name", "surname"), ("kind",), WHEN),
    not_in_template=("surname", "time"),
)

CLEARING = Layout(
    Message("imported.clearing"),
    (
        DATE,
        TIME,
        ACCOUNT,
        SYMBOL,
        Field(
            "position",
            FieldType.COUNT,
            "موقعیت باز, موقعیت‌های باز, موقعیت, موقعیت خالص, net position, open position",
            "تعداد, تعداد قرارداد, quantity, qty",
        ),
        SIDE,
        Field("long", FieldType.COUNT, "موقعیت خرید, موقعیت باز خرید, long position"),
        Field("short", FieldType.COUNT, "موقعیت فروش, موقعیت باز فروش, short position"),
        Field(
            "cash", FieldType.MONEY, "مانده, مانده حساب, موجودی, موجودی حساب, balance, cash balance"
        ),
        Field("equity", FieldType.MONEY, "ارزش حساب"),
    ),
    required=(("account",), ("position", "long", "short", "cash", "equity")),
    not_in_template=("time", "side", "long", "short", "equity"),
)

"""Deposits and withdrawals."""

from commands.imports.layouts.fields import ACCOUNT, DATE, PRICE, QUANTITY, SYMBOL, TIME, WHEN
from commands.imports.layouts.header_patterns import STANDING
from commands.imports.tables.layout import Field, Holds, Layout
from ledger.wording import Message

CASH_TYPE = Field(
    "type",
    Holds.CHOICE,
    "نوع تراکنش, نوع عملیات, واریز/برداشت, transaction type, deposit/withdrawal, direction",
    "نوع, عملیات, kind",
    choices={
        "deposit": "واریز, واریز وجه, واریزی, بستانکار, credit, cr, in",
        "withdraw": "برداشت, برداشت وجه, بدهکار, withdrawal, debit, dr, out",
    },
    needless_with=("deposit", "withdrawal"),
)
CASH = Layout(
    Message("imported.cash"),
    (
        DATE,
        TIME,
        ACCOUNT,
        CASH_TYPE,
        Field(
            "amount",
            Holds.MONEY,
            "مبلغ, مبلغ تراکنش",
            rivals="(?=.*(مبلغ|amount)).*(خالص|نهایی|تایید|شده|net|final|approved|paid|settled).*",
        ),
        Field(
            "deposit",
            Holds.MONEY,
            "واریز, مبلغ واریز, بستانکار, deposits, credit",
            "گردش بستانکار, مبلغ گردش بستانکار, مبلغ بستانکار, credit amount, money in, paid in",
            stands_in_for="amount",
        ),
        Field(
            "withdrawal",
            Holds.MONEY,
            "برداشت, مبلغ برداشت, بدهکار, withdraw, debit",
            "گردش بدهکار, مبلغ گردش بدهکار, مبلغ بدهکار, debit amount, "
            "money out, paid out, withdrawals",
            stands_in_for="amount",
        ),
        Field(
            "reference",
            Holds.REFERENCE,
            "شماره پیگیری, کد پیگیری, کد رهگیری, شماره مرجع, شماره فیش, bank reference, ref",
            "شماره سند",
        ),
        Field("force_reason", Holds.TEXT, "دلیل برداشت اجباری"),
    ),
    required=(WHEN, ("account",), ("amount", "deposit", "withdrawal")),
    rare=("deposit", "withdrawal", "force_reason"),
    foreign=(SYMBOL, QUANTITY, PRICE),
    witnesses={
        **STANDING,
        "balance_before": "(?=.*(مانده|موجودی|balance)).*(قبل|before|prev).*",
        "balance": "(?!.*(قبل|قابل|اول|ابتدا|مسدود|before|prev|open|avail|block|تشخیص|ماهیت|type))"
        "(?!.*(گواهی|بدهی|وام|اعتبار|certificate|loan|debt))"
        "(.*(مانده|موجودی|balance).*|bal|runningtotal)",
    },
    settings=("direction",),
)

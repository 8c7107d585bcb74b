"""Deposits and withdrawals."""

from commands.imports.layouts.fields import ACCOUNT, DATE, PRICE, QUANTITY, SYMBOL, TIME, WHEN
from commands.imports.layouts.header_patterns import STATUS
from commands.imports.tables.layout import Field, FieldType, Layout
from ledger.wording import Message

CASH_TYPE = Field(
    "type",
    FieldType.CHOICE,
    "نوع تراکنش, نوع عملیات, واریز/برداشت, transaction type, deposit/withdrawal, direction",
    "نوع, عملیات, kind",
    choices={
        "deposit": "واریز, واریز وجه, واریزی, بستانکار, credit, cr, in",
        "withdraw": "برداشت, برداشت وجه, بدهکار, withdrawal, debit, dr, out",
    },
    redundant_with=("deposit", "withdrawal"),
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
            FieldType.MONEY,
            "مبلغ, مبلغ تراکنش",
            ambiguous_headers="(?=.*(مبلغ|amount)).*(خالص|نهایی|تایید|شده|net|final|approved|paid|settled).*",
        ),
        Field(
            "deposit",
            FieldType.MONEY,
            "واریز, مبلغ واریز, بستانکار, deposits, credit",
            "گردش بستانکار, مبلغ گردش بستانکار, مبلغ بستانکار, credit amount, money in, paid in",
            substitute_for="amount",
        ),
        Field(
            "withdrawal",
            FieldType.MONEY,
            "برداشت, مبلغ برداشت, بدهکار, withdraw, debit",
            "گردش بدهکار, مبلغ گردش بدهکار, مبلغ بدهکار, debit amount, "
            "money out, paid out, withdrawals",
            substitute_for="amount",
        ),
        Field(
            "reference",
            FieldType.REFERENCE,
            "شماره پیگیری, کد پیگیری, کد رهگیری, شماره مرجع, شماره فیش, bank reference, ref",
            "شماره سند",
        ),
        Field("force_reason", FieldType.TEXT, "دلیل برداشت اجباری"),
    ),
    required=(WHEN, ("account",), ("amount", "deposit", "withdrawal")),
    not_in_template=("deposit", "withdrawal", "force_reason"),
    trade_file_fields=(SYMBOL, QUANTITY, PRICE),
    control_columns={
        **STATUS,
        "balance_before": "(?=.*(مانده|موجودی|balance)).*(قبل|before|prev).*",
        "balance": "(?!.*(قبل|قابل|اول|ابتدا|مسدود|before|prev|open|avail|block|تشخیص|ماهیت|type))"
        "(?!.*(گواهی|بدهی|وام|اعتبار|certificate|loan|debt))"
        "(.*(مانده|موجودی|balance).*|bal|runningtotal)",
    },
    settings=("direction",),
)

"""Headers that are known by a pattern.

A pattern is matched against a whole header, as `key_of` spells it and without its unit.
"""

from commands.imports.tables.layout import IGNORE
from commands.imports.validation.vocabulary import OTHER_SUBJECT

COUNTED = "تعداد|حجم|مقدار|qty|quantity|volume|lots|contracts"
EXECUTED = "انجام|اجرا|معاملهشده|تحقق|fill|exec|match|dealt|done|traded"
FILLED = (
    f"(?=.*({COUNTED}))(?=.*({EXECUTED}))(?!.*(unfilled|نشده)).*|filled|executed|cumqty|انجامشده"
)
_FEE = "(کارمزد|fee|commission)"
_NO_RATE = "(?!.*(نرخ|درصد|%|rate|percent))"
STATUS = {
    IGNORE: "(?!)",  # This matches no header. Only a user names such a column.
    "status": f"(وضعیت(تراکنش|معامله|سفارش|واریز|پرداخت|سند|درخواست).*)"
    f"|(?!.*({OTHER_SUBJECT.pattern}))"
    "(?!.*(مشتری|حساب|تسویه|نماد|customer|client|account|settle|symbol))"
    "(.*(وضعیت|status|نتیجه).*|(order|trade|transaction)?(state|result|outcome))",
    "confirmed": "(is)?(confirmed|approved|posted|cleared|success(ful)?|valid)"
    "|(تایید|قطعی|موفق)(شده)?",
    "void": "(?!.*(قابل|مهلت|مجاز|امکان|کارمزد|able|allow|deadline|disconnect|fee))"
    ".*(ابطال|باطل|لغو|حذف|برگشت|void|cancel|delet|revers|reject|bounc|busted).*",
}
VALUE = {
    "value": "(جمع)?(ارزش|مبلغ|بهای)(کل|ناخالص|خالص|ریالی|نهایی)?(معامله|معاملات|قرارداد)?"
    "|(total|gross|net)?(trade|deal|contract)?(val(ue)?|amount|notional|turnover|consideration)|total",
}
FEES = {
    "broker_fee": f"{_NO_RATE}(?=.*{_FEE}).*(کارگزار|broker).*|brokerage",
    "regulator_fee": f"{_NO_RATE}(?=.*({_FEE}|حق)).*(سازمان|نظارت|regulator|seo).*",
    "exchange_fee": f"{_NO_RATE}(?=.*{_FEE}).*(بورس|exchange|ime).*",
    "fee": f"(جمع|مجموع|کل|مبلغ|total|trade|trading)*{_FEE}(s|ها)?"
    "(کل|معامله|معاملات|total|amount|paid)?",
}

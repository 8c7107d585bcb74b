"""The words that give a row's status or direction. Patterns match `key_of` spellings."""

import re

from commands.imports.tables.cells.text import key_of
from commands.imports.tables.layout import keys

YES = keys("بله, بلی, آری, دارد, yes, y, true, t, 1, x") | {"✓", "✔", "☑"}
NO = keys("خیر, نه, ندارد, نشده, no, n, false, f, 0") | {"✗", "✘", "☐"}

_SUBJECT = "(?:transaction|trade|order|تراکنش|معامله|سند|سفارش)?"
DONE = re.compile(
    f"{_SUBJECT}(done|ok|completed?|success(ful)?|succeeded|confirmed|approved|posted|settled|paid"
    "|cleared|booked|processed|credited|executed|(fully)?filled|matched|final|normal|عادی|موفق"
    "|موفقیتامیز|قطعی|نهایی|تایید(نهایی)?|انجامکامل"
    f"|(انجام|تایید|ثبت|تسویه|پرداخت|واریز|وصول|تکمیل|اجرا|معامله)شده?){_SUBJECT}"
)
NOT_DONE = re.compile(
    f"{_SUBJECT}(cancel(l?ed)?|void(ed)?|rejected|failed|reversed|pending|bounced|expired|deleted"
    "|declined|unconfirmed|returned|unpaid|nsf|busted|draft|onhold|awaiting.*|inprogress"
    "|(ابطال|باطل|لغو)(شده?|ی|توسط.*)?|(رد|حذف|منقضی)شده?|ناموفق|(چک)?برگشت(خورده|ی)?"
    f"|در(انتظار|جریان|حال).*|(تایید|انجام|وصول)نشده|معلق|پیشنویس){_SUBJECT}"
)
# In free text, only these phrases show that a row did not take place.
_REVERSAL = re.compile(
    "برگشت(خورد|داده|شد|چک)|(چک|حواله)(های)?برگشتی|(ابطال|باطل|لغو)(شد|ی)|ناموفق|درانتظار"
    "|(تایید|وصول)نشد|(عدم|کسر)موجودی|bounced|cancell?ed|voided|reversed|rejected|failed"
    "|unconfirmed|returned(unpaid|che)|insufficientfunds|dishono"
)
# This is matched with spaces kept, or "spending" would count.
_PENDING = re.compile(r"\bpending", re.IGNORECASE)

SURELY_OUT = re.compile(
    "(?<!قابل)برداشت|withdraw(?!able)|payout|paidout|refund|استرداد|عودت|(تقاضای?|درخواست)وجه"
    "(?!تضمین)|(cash|money)out|outflow|disburse|redemption|کسراز|to(the)?(customer|client)s?(bank|$)"
    "|بهحساببانکیمشتری|حواله(های)?صادره|^(out|dbit|wdl?)$"
)
# Either party may be the one that pays, or is debited.
MAYBE_OUT = re.compile(
    "بدهکار|debit(?!card)|(?<!به)(?<!درگاه)(?<!شناسه)پرداخت(?!وجهتضمین|اینترنتی|الکترونیک)"
    "|(?<!online)payment(?!gateway)|outgoing|خروج(ی?$|وجه|از)|^کاهش"
)
SURELY_IN = re.compile("(?<!جهت)(?<!برای)واریز|deposit|بستانکار")
IN = re.compile(
    f"{SURELY_IN.pattern}|credit|دریافت|receipt|incoming|inflow|(cash|money)in|ورود|افزایش|شارژ"
    "|funding|topup|^(in|crdt|dep)$"
)

FREE_TEXT = re.compile("شرح|توضیح|بابت|یادداشت|desc|note|memo|comment|remark|narrat|detail")
NOTICE = re.compile("پیامک|sms|email|ایمیل|notif|اطلاعرسانی|چاپ|print")
# Such a header describes the customer, the place or the channel, and not the row's status.
OTHER_SUBJECT = re.compile(
    f"{NOTICE.pattern}|^نام(?!وفق|عتبر)|name$|شعبه|branch|شهر|city|^(کاربر|user|operator)|کننده"
    "|اولویت|priority|انلاین|online|اینترنتی|برخط|حضوری|mobile|vip|ویژه|حقیقی|حقوقی"
    "|تاهل|marital|استعلام|سجام|بازار|market|maker|taker|aggress|algo|الگوریتم|auction|حراج"
    "|موقعیت|position|hedg|manual|دستی|auto|خودکار|disconnect|مالیات|tax|پیوست|attach"
)


def word_of(text: str) -> str:
    """As `key_of`, but a mark such as ✓ stays itself."""
    return key_of(text) or text


def mentions_reversal(text: str) -> bool:
    return bool(_REVERSAL.search(key_of(text)) or _PENDING.search(text))


def mentions_payout(key: str) -> bool:
    return bool(SURELY_OUT.search(key) or MAYBE_OUT.search(key))

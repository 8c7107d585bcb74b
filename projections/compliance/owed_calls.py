"""The accounts that have unmet margin calls: which are overdue, and which have not been told."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from ledger.rules.calls import call_state, first_of_each_account, notice_amount
from ledger.rules.timeline import margin_status_at
from ledger.times import BEGINNING, Instant, datetime_of
from ledger.wording import say
from projections.as_of.balances import holdings_of
from projections.as_of.customers import customer_of, customers_among
from projections.as_of.view import AsOfView
from projections.compliance.call_records import times_notified
from projections.compliance.issued_calls import Call, last_calls
from projections.compliance.met_calls import unmet_calls


class OwedCall(NamedTuple):
    """`shortfall` is the account's, as of the time asked about."""

    call: Call
    due_at: Instant
    shortfall: int
    is_overdue: bool
    is_notified: bool

    @property
    def account(self) -> str:
        return self.call.account


@dataclass(frozen=True)
class CallNotice:
    """`text` is in Persian, and asks for `amount`. `sequence` is that of the call."""

    account: str
    text: str
    name: str
    amount: int
    issued_at: datetime
    due_at: datetime
    sequence: int


def owed_calls(view: AsOfView, account: str | None = None) -> list[OwedCall]:
    """Every unmet call, by deadline."""
    codes = None if account is None else [customer_of(view, account).account]
    unmet = unmet_calls(view, last_calls(view, codes), BEGINNING)
    holders = holdings_of(view, sorted({call.account for call in unmet}), view.at)
    statuses = {code: margin_status_at(it, view.market, view.at) for code, it in holders.items()}
    notified = times_notified(view, unmet)
    return [
        OwedCall(
            call,
            times.due_at,
            shortfall=statuses[call.account].shortfall,
            is_overdue=call_state(times.due_at, None, view.at, is_withdrawn=False) == "overdue",
            is_notified=call in notified,
        )
        for call, times in unmet.items()
    ]


def to_notify(owed: list[OwedCall]) -> list[OwedCall]:
    """One notice covers all of an account's calls, so only the first of them is given."""
    return list(first_of_each_account(it for it in owed if not it.is_notified))


def overdue(owed: list[OwedCall]) -> list[OwedCall]:
    return list(first_of_each_account(it for it in owed if it.is_overdue))


def call_notices(view: AsOfView, account: str | None) -> list[CallNotice]:
    waiting = to_notify(owed_calls(view, account))
    holders = customers_among(view, (it.account for it in waiting))
    names = {customer.account: customer.name for customer in holders}
    return [_notice(it, names.get(it.account, "")) for it in waiting]


def _notice(owed: OwedCall, name: str) -> CallNotice:
    call, due_at = owed.call, datetime_of(owed.due_at)
    amount = notice_amount(
        owed.shortfall, required_at_issue=call.required, equity_at_issue=call.equity
    )
    code = "call.overdue_notice" if owed.is_overdue else "call.notice"
    text = say(code, "fa", account=call.account, amount=amount, due_at=due_at)
    issued_at = datetime_of(call.issued_at)
    return CallNotice(call.account, text, name, amount, issued_at, due_at, call.sequence)

"""The accounts that have unmet margin calls: which are overdue, and which have not been told."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from ledger.rules.calls import call_state, first_of_each_account, notice_amount
from ledger.rules.timeline import margin_status_at
from ledger.times import BEGINNING, datetime_of
from ledger.wording import say
from projections.as_of.balances import holdings_of
from projections.as_of.customers import customer_of, customers_among
from projections.as_of.view import AsOfView
from projections.compliance.call_records import times_notified
from projections.compliance.issued_calls import Call, last_calls
from projections.compliance.met_calls import unmet_calls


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


class OwedCalls:
    """Every unmet call by deadline, and each called account's shortfall at the view's time."""

    def __init__(self, view: AsOfView, account: str | None = None) -> None:
        codes = None if account is None else [customer_of(view, account).account]
        self._view = view
        self.times = unmet_calls(view, last_calls(view, codes), BEGINNING)
        holders = holdings_of(view, sorted({call.account for call in self.times}), view.at)
        self.shortfalls = {
            code: margin_status_at(held, view.market, view.at).shortfall
            for code, held in holders.items()
        }

    def is_overdue(self, call: Call) -> bool:
        due_at = self.times[call].due_at
        return call_state(due_at, None, self._view.at, is_withdrawn=False) == "overdue"

    def overdue(self) -> Iterator[Call]:
        return first_of_each_account(filter(self.is_overdue, self.times))

    def to_notify(self) -> list[Call]:
        """One notice covers all of an account's calls, so only the first of them is given."""
        notified = times_notified(self._view, self.times)
        return list(first_of_each_account(call for call in self.times if call not in notified))


def call_notices(view: AsOfView, account: str | None) -> list[CallNotice]:
    owed = OwedCalls(view, account)
    waiting = owed.to_notify()
    holders = customers_among(view, (call.account for call in waiting))
    names = {customer.account: customer.name for customer in holders}
    return [_notice(owed, call, names.get(call.account, "")) for call in waiting]


def _notice(owed: OwedCalls, call: Call, name: str) -> CallNotice:
    issued_at, due_at = datetime_of(call.issued_at), datetime_of(owed.times[call].due_at)
    amount = notice_amount(
        owed.shortfalls[call.account], required_at_issue=call.required, equity_at_issue=call.equity
    )
    code = "call.overdue_notice" if owed.is_overdue(call) else "call.notice"
    text = say(code, "fa", account=call.account, amount=amount, due_at=due_at)
    return CallNotice(call.account, text, name, amount, issued_at, due_at, call.sequence)

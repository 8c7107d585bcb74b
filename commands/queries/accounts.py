"""The methods of `Ledger` that ask about accounts."""

from typing import TYPE_CHECKING, Unpack

from commands.connection import LedgerMethods
from commands.query_arguments import (
    Moment,
    When,
    comparison,
    ending_when_known,
    optional_symbol,
    require_choice,
    require_page,
    start_of_period,
)
from ledger.rules.margin_status import Status
from projections.as_of.view import AsOfView

if TYPE_CHECKING:
    from projections.accounts.gains import Gain
    from projections.accounts.history import HistoryLine
    from projections.accounts.statements.restatements import Restatement
    from projections.accounts.statements.statement import Statement
    from projections.accounts.states import AccountState, OpenPosition, TrialBalance
    from projections.audit.correcting_commands import RecordedRemedy


class AccountQueries(LedgerMethods):
    def account(self, account: str, **when: Unpack[When]) -> "AccountState":
        from projections.accounts.states import account_state

        return self._read(lambda view: account_state(view, account), when)

    def accounts(
        self,
        *,
        account: str | None = None,
        search: str = "",
        status: Status | None = None,
        offset: int = 0,
        limit: int | None = None,
        **when: Unpack[When],
    ) -> list["AccountState"]:
        """The open accounts by code. `search` looks in codes and names; `account` is one code."""
        from projections.accounts.states import account_states, own_account_states

        require_choice("status", status, Status)
        require_page(offset, limit)
        if account is not None:
            found = self._read(lambda it: own_account_states(it, account, search, status), when)
            return found[offset:][:limit]
        return self._read(lambda it: account_states(it, search, status, offset, limit), when)

    def positions(
        self, account: str | None = None, *, symbol: str | None = None, **when: Unpack[When]
    ) -> list["OpenPosition"]:
        from projections.accounts.states import open_positions

        return self._read(lambda it: open_positions(it, account, optional_symbol(symbol)), when)

    def pnl(
        self,
        account: str | None = None,
        *,
        symbol: str | None = None,
        since: Moment | None = None,
        **when: Unpack[When],
    ) -> list["Gain"]:
        """By account and symbol: what was realised from `since` to `at`, and is open at `at`."""
        from projections.accounts.gains import gains

        symbol = optional_symbol(symbol)
        return self._read(lambda it: gains(it, account, symbol, start_of_period(since, it)), when)

    def history(
        self, account: str, *, since: Moment | None = None, **when: Unpack[When]
    ) -> list["HistoryLine"]:
        from projections.accounts.history import history

        return self._read(lambda it: history(it, account, start_of_period(since, it)), when)

    def statement(
        self,
        account: str,
        *,
        since: Moment | None = None,
        customer_copy: bool = False,
        **when: Unpack[When],
    ) -> "Statement":
        """From `since` to `at`. As known in the past, it ends by default at that known time.

        A `customer_copy` has no staff names, command ids or internal reasons.
        """
        from projections.accounts.statements.statement import statement

        def query(view: AsOfView) -> "Statement":
            view = ending_when_known(view, when)
            return statement(
                view, account, start_of_period(since, view), customer_copy=customer_copy
            )

        return self._read(query, when)

    def restatements(
        self,
        account: str | None = None,
        *,
        since: Moment | None = None,
        before_at: Moment | None = None,
        before_seq: int | None = None,
        **when: Unpack[When],
    ) -> list["Restatement"]:
        """What has changed for a period since an earlier known time, by default its end.

        Once there is a lock, it compares with the lock, and by default over the locked period.
        """
        from projections.accounts.statements.restatements import restatements

        def query(view: AsOfView) -> list["Restatement"]:
            view, start, before = comparison(view, since, before_at, before_seq)
            return list(restatements(view, account, start, before))

        return self._read(query, when)

    def remedies(
        self,
        *,
        since: Moment | None = None,
        offset: int = 0,
        limit: int | None = None,
        **when: Unpack[When],
    ) -> list["RecordedRemedy"]:
        """The correcting commands from `since` to `at`, in recorded order."""
        from projections.audit.correcting_commands import recorded_remedies

        require_page(offset, limit)
        return self._read(
            lambda it: recorded_remedies(it, start_of_period(since, it), offset, limit), when
        )

    def trial_balance(self, *, since: Moment | None = None, **when: Unpack[When]) -> "TrialBalance":
        """With `since` it is a `PeriodBalance`, whose `balances` are the period's movements."""
        from projections.accounts.states import period_balance, trial_balance

        if since is None:
            return self._read(trial_balance, when)
        return self._read(lambda it: period_balance(it, start_of_period(since, it)), when)

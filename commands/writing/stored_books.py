"""The books that decisions read, answered from the aggregates and the projections."""

from collections import defaultdict
from collections.abc import Iterable
from typing import cast

from commands.writing.cache import UnmetCalls
from commands.writing.past_holdings import PastHoldings
from commands.writing.unit_of_work import UnitOfWork
from ledger.aggregates import Approvals, CustomerAccount
from ledger.decisions.books import Books, History, Holders
from ledger.holdings import Holdings, RecordedEntry
from ledger.rules.flags import Flag
from ledger.rules.lapsed_flags import PRICE_RULES
from ledger.streams import APPROVALS_STREAM, account_stream
from ledger.times import BEGINNING, Instant
from projections.as_of.balances import look_up_prices, unpriced
from projections.as_of.customers import account_codes
from projections.as_of.entries import entries_between, holdings_until_change, summed_holdings
from projections.as_of.event_lookups import StoredHistory
from projections.compliance.findings import flagged
from projections.compliance.issued_calls import last_calls
from projections.compliance.margin_calls import margin_calls
from projections.compliance.met_calls import times_covered


class StoredBooks(Books):
    def __init__(self, work: UnitOfWork) -> None:
        super().__init__(work.market, work.now, work.sender)
        self._work = work

    @property
    def last_close_at(self) -> Instant:
        return self._work.last_close_at

    @property
    def approvals(self) -> Approvals:
        return cast("Approvals", self._work.aggregate(APPROVALS_STREAM))

    @property
    def history(self) -> History:
        return StoredHistory(self._work.view())

    def account_in(self, stream: str) -> CustomerAccount:
        return cast("CustomerAccount", self._work.aggregate(stream))

    def prefetch(self, codes: Iterable[str]) -> None:
        self._work.prefetch(account_stream(code) for code in codes if code not in self._found)

    def holdings(self, account: CustomerAccount, at: Instant) -> Holdings:
        holdings = account.holdings if at >= account.latest_at else self._past_holdings(account, at)
        for held in holdings.positions.values():
            if not held.last_price:
                self._look_up_prices({account.code: holdings}, at)
                break
        return holdings

    def all_holdings(self, at: Instant) -> Holders:
        view = self._work.entries_view(at)
        codes = account_codes(view)
        self.prefetch(codes)
        accounts = {code: self.account(code, at) for code in codes}
        moved_since = [code for code, account in accounts.items() if account.latest_at > at]
        holdings = {code: account.holdings for code, account in accounts.items()}
        holdings |= summed_holdings(view, moved_since, at)
        self._look_up_prices(holdings, at)
        return [(account, holdings[code]) for code, account in accounts.items()]

    def entries_between(
        self, account: CustomerAccount, after: Instant, until: Instant
    ) -> list[RecordedEntry]:
        view = self._work.entries_view(until)
        return entries_between(view, [account.code], after, until)[account.code]

    def count_unmet_calls(self, account: CustomerAccount, at: Instant) -> int:
        view = self._work.view(at)
        return len(margin_calls(view, account.code, BEGINNING, unmet=True))

    def with_unmet_calls(self, accounts: list[CustomerAccount], at: Instant) -> set[str]:
        known = self._work.cache.unmet_calls
        codes = [account.code for account in accounts if account.was_called]
        unmet_through: defaultdict[Instant, list[str]] = defaultdict(list)
        unmet_through[known.through] = [code for code in codes if code in known.accounts]
        if others := [code for code in codes if code not in known.accounts]:
            for code, issued_at in last_calls(self._work.view(at), others).items():
                unmet_through[issued_at - 1].append(code)
        unmet: set[str] = set()
        for through, some in unmet_through.items():
            if some:
                unmet.update(some - times_covered(self._work.view(at), some, through).keys())
        self._work.cache.unmet_calls = UnmetCalls(at, set(unmet))
        return unmet

    def price_flags(self, symbol: str, close_at: Instant) -> set[Flag]:
        return {
            Flag(it.rule, symbol, it.figure, it.bound)
            for it in flagged(self._work.view(close_at), None, None, close_at, 0, None)
            if it.symbol == symbol and it.rule in PRICE_RULES and not it.is_cancelled
        }

    def _past_holdings(self, account: CustomerAccount, at: Instant) -> Holdings:
        past = self._work.past_holdings.get(account.id)
        if past is None or not past.move_to(at):
            view = self._work.entries_view(at)
            holdings, last = holdings_until_change(view, account.code, at)
            past = self._work.past_holdings[account.id] = PastHoldings(holdings, at, last)
        return past.holdings

    def _look_up_prices(self, holders: dict[str, Holdings], at: Instant) -> None:
        if wanted := unpriced(holders, self.market, at):
            look_up_prices(self._work.entries_view(at), wanted, at)

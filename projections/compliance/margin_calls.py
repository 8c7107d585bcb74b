"""Margin calls: which were issued, which have been met, and what the others still need."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from itertools import pairwise

from ledger.rules.calls import (
    CallState,
    call_state,
    contracts_liquidated,
    first_of_each_account,
    has_intraday_marks,
    shortfall_without_marks,
)
from ledger.rules.liquidation import contracts_to_close
from ledger.rules.timeline import margin_status_at
from ledger.times import BEGINNING, Instant, datetime_of
from projections.as_of.balances import holdings_of
from projections.as_of.customers import customer_of
from projections.as_of.paging import batched, page_of
from projections.as_of.view import AsOfView
from projections.compliance.call_records import liquidations_of, times_notified
from projections.compliance.issued_calls import Call, issued_calls, last_calls, page_by_deadline
from projections.compliance.met_calls import (
    TimedCalls,
    short_among,
    times_of,
    unmet_calls,
    with_times_met,
)

_CALLS_AT_A_TIME = 64


@dataclass(frozen=True)
class MarginCall:
    """`shortfall` and `close` are as of the time asked about.

    An account's shortfall counts once: of its unmet calls, the oldest that is listed carries it.
    `liquidated` counts the contracts that the broker has closed for this call.
    `shortfall_without_marks` is not 0 if the call was met only because of an intraday mark.
    """

    account: str
    issued_at: datetime
    due_at: datetime
    state: CallState
    met_at: datetime | None
    shortfall: int
    close: dict[str, int]
    equity_at_issue: int
    required_at_issue: int
    sequence: int
    notified_at: datetime | None = None
    liquidated: int = 0
    shortfall_without_marks: int = 0


def margin_calls(
    view: AsOfView,
    account: str | None,
    since: Instant,
    *,
    unmet: bool = False,
    offset: int = 0,
    limit: int | None = None,
) -> list[MarginCall]:
    """The calls issued from `since` on, by deadline. `unmet` keeps those open or overdue."""
    code = None if account is None else customer_of(view, account).account
    if unmet:
        owed = unmet_calls(view, last_calls(view, None if code is None else [code]), since)
        return _described(view, dict(page_of(owed.items(), offset, limit)), owed)
    listed = issued_calls(view, code, since, None if limit is None else offset + limit)
    page = with_times_met(view, page_by_deadline(view, listed, offset, limit))
    return _described(view, page, page | times_of(view, _calls_just_before(page, listed)))


def recent_calls(view: AsOfView, account: str, since: Instant) -> list[MarginCall]:
    """An account's calls from `since` on, and any older one that is still unmet."""
    code = customer_of(view, account).account
    unmet = unmet_calls(view, last_calls(view, [code]), BEGINNING)
    return margin_calls(view, code, min([since, *(call.issued_at for call in unmet)]))


def pressing_calls(view: AsOfView) -> Iterator[MarginCall]:
    """The oldest unmet call of each account that is short now. They are computed lazily."""
    last_called = last_calls(view)
    for some in batched(sorted(last_called, key=last_called.__getitem__), _CALLS_AT_A_TIME):
        short = short_among(view, holdings_of(view, some, view.at), view.at)
        unmet = unmet_calls(view, {account: last_called[account] for account in short}, BEGINNING)
        yield from (call for call in _described(view, unmet, unmet) if call.shortfall)


def _calls_just_before(page: TimedCalls, listed: list[Call]) -> Iterator[Call]:
    """The calls on other pages that may carry the shortfall of an unmet call on this one."""
    for previous, call in pairwise(sorted(it for it in listed if not it.is_withdrawn)):
        is_unmet = call in page and page[call].met_at is None
        if is_unmet and previous.account == call.account and previous not in page:
            yield previous


def _described(view: AsOfView, page: TimedCalls, with_earlier: TimedCalls) -> list[MarginCall]:
    """`with_earlier` has the page's calls, and any unmet call that is listed before one of them."""
    unmet = (call for call, it in with_earlier.items() if not (it.met_at or call.is_withdrawn))
    carriers = page.keys() & first_of_each_account(sorted(unmet))
    needs = _needs(view, sorted(call.account for call in carriers))
    notified = times_notified(view, page)
    marked = liquidations_of(view, {call: times.met_at for call, times in page.items()})
    found, as_datetime = [], cache(datetime_of)
    for call, times in page.items():
        due_at, met_at = times.due_at, times.met_at
        shortfall, close = needs[call.account] if call in carriers else (0, {})
        marks = ((it.fill, it.contracts) for it in marked[call] if not it.is_cancelled)
        found.append(
            MarginCall(
                account=call.account,
                issued_at=as_datetime(call.issued_at),
                due_at=as_datetime(due_at),
                state=call_state(due_at, met_at, view.at, is_withdrawn=call.is_withdrawn),
                met_at=datetime_of(met_at) if met_at else None,
                shortfall=shortfall,
                close=close,
                equity_at_issue=call.equity,
                required_at_issue=call.required,
                sequence=call.sequence,
                notified_at=as_datetime(notified[call]) if call in notified else None,
                liquidated=contracts_liquidated(marks),
                shortfall_without_marks=_without_marks(view, call, met_at) if met_at else 0,
            )
        )
    return found


def _without_marks(view: AsOfView, call: Call, met_at: Instant) -> int:
    if not has_intraday_marks(view.market, met_at):
        return 0
    holdings = holdings_of(view, [call.account], met_at)[call.account]
    return shortfall_without_marks(holdings, view.market, met_at)


def _needs(view: AsOfView, accounts: list[str]) -> dict[str, tuple[int, dict[str, int]]]:
    """By account, its shortfall, and the contracts to close if it does not pay."""
    market, at = view.market, view.at
    return {
        account: (
            margin_status_at(holdings, market, at).shortfall,
            contracts_to_close(holdings, market.at(at), at),
        )
        for account, holdings in holdings_of(view, accounts, at).items()
    }

"""Margin calls: which were issued, which have been met, and what the others still need."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cache

from ledger.rules.calls import (
    CallState,
    call_state,
    contracts_liquidated,
    first_of_each_account,
    has_intraday_marks,
    is_covered,
    shortfall_without_marks,
)
from ledger.rules.liquidation import contracts_to_close
from ledger.rules.timeline import margin_status_at
from ledger.times import BEGINNING, Instant, datetime_of
from projections.as_of.balances import holdings_of
from projections.as_of.customers import customer_of
from projections.as_of.view import AsOfView
from projections.compliance.call_records import liquidations_of, times_notified
from projections.compliance.issued_calls import (
    Call,
    HeldAtIssue,
    issued_calls,
    last_calls,
    page_by_deadline,
)
from projections.compliance.met_calls import times_met, unmet_calls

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
    held = HeldAtIssue(view)
    if unmet:
        last_called = last_calls(view, None if code is None else [code])
        listed = unmet_calls(view, last_called, since)
        return _described(view, page_by_deadline(held, listed, offset, limit), {}, listed)
    listed = issued_calls(view, code, since, None if limit is None else offset + limit)
    page = page_by_deadline(held, listed, offset, limit)
    # An earlier unmet call carries the shortfall, even if it is on another page.
    earlier = _predecessors(listed)
    wanted = page.keys() | {earlier[call] for call in page if call in earlier}
    met = times_met(held, wanted)
    still_unmet = [it for it in listed if it in wanted and not (it.is_withdrawn or it in met)]
    return _described(view, page, met, still_unmet)


def recent_calls(view: AsOfView, account: str, since: Instant) -> list[MarginCall]:
    """An account's calls from `since` on, and any older one that is still unmet."""
    code = customer_of(view, account).account
    unmet = unmet_calls(view, last_calls(view, [code]), BEGINNING)
    return margin_calls(view, code, min([since, *(call.issued_at for call in unmet)]))


def pressing_calls(view: AsOfView) -> Iterator[MarginCall]:
    """The oldest unmet call of each account that is short now. They are computed lazily."""
    last_called = last_calls(view)
    called = sorted(last_called, key=last_called.__getitem__)
    for start in range(0, len(called), _CALLS_AT_A_TIME):
        holders = holdings_of(view, called[start : start + _CALLS_AT_A_TIME], view.at)
        short = {
            account: last_called[account]
            for account, held in holders.items()
            if not is_covered(held, view.market, view.at)
        }
        unmet = unmet_calls(view, short, BEGINNING)
        deadlines = page_by_deadline(HeldAtIssue(view), unmet, 0, None)
        yield from (call for call in _described(view, deadlines, {}, unmet) if call.shortfall)


def _predecessors(oldest_first: list[Call]) -> dict[Call, Call]:
    """Each call's previous call to the same account. Withdrawn calls are left out."""
    found = {}
    last: dict[str, Call] = {}
    for call in oldest_first:
        if not call.is_withdrawn:
            if call.account in last:
                found[call] = last[call.account]
            last[call.account] = call
    return found


def _described(
    view: AsOfView,
    deadlines: Mapping[Call, Instant],
    met: Mapping[Call, Instant],
    unmet: list[Call],
) -> list[MarginCall]:
    """`unmet` is oldest first. It must include any unmet predecessor of a call in `deadlines`."""
    carriers = deadlines.keys() & first_of_each_account(unmet)
    needs = _needs(view, sorted(call.account for call in carriers))
    notified, marked = times_notified(view, deadlines), liquidations_of(view, deadlines, met)
    found, as_datetime = [], cache(datetime_of)
    for call, due_at in deadlines.items():
        met_at = met.get(call)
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

"""Which margin calls have been met, and when, and which were overdue before that.

Whatever meets a call also meets every earlier one. So an account's unmet calls are its last ones,
and the search goes back from the newest until it finds one that was met.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable

from ledger.holdings import Holdings
from ledger.rules.calls import CallTimes, first_time_covered, is_covered
from ledger.rules.timeline import Period
from ledger.times import BEGINNING, HOUR, Instant
from projections.as_of.balances import holdings_of
from projections.as_of.entries import entries_between
from projections.as_of.portfolios import Portfolios
from projections.as_of.view import AsOfView
from projections.compliance.issued_calls import (
    Call,
    DueCall,
    calls_before,
    issued_calls,
    last_calls,
    with_deadlines,
)

# Most calls are met within days, so the search starts narrow and widens.
_FIRST_WINDOW = 48 * HOUR

TimedCalls = dict[Call, CallTimes]  # in order of deadline, and then of account


def times_of(view: AsOfView, calls: Iterable[Call]) -> TimedCalls:
    return with_times_met(view, list(with_deadlines(view, calls)))


def with_times_met(view: AsOfView, due: list[DueCall]) -> TimedCalls:
    """This changes the calls' holdings, so each `DueCall` can be given only once."""
    called: defaultdict[Instant, dict[str, Holdings]] = defaultdict(dict)
    for call, _, holdings in due:
        if not call.is_withdrawn:
            called[call.issued_at][call.account] = holdings
    met = {at: _times_met(view, holders, at) for at, holders in called.items()}
    found = {}
    for call, due_at, _ in due:
        met_at = None if call.is_withdrawn else met[call.issued_at].get(call.account)
        found[call] = CallTimes(call.account, call.sequence, call.issued_at, due_at, met_at)
    return _by_deadline(found)


def unmet_calls(view: AsOfView, last_called: dict[str, Instant], since: Instant) -> TimedCalls:
    """The unmet calls issued from `since` on. `last_called` is by account."""
    in_period = {code: at for code, at in last_called.items() if at >= since}
    bounds = {code: in_period[code] + 1 for code in _possibly_unmet(view, in_period)}
    found: TimedCalls = {}
    while bounds:
        newest = (call for call in calls_before(view, bounds) if call.issued_at >= since)
        unmet = {call: it for call, it in times_of(view, newest).items() if it.met_at is None}
        found |= unmet
        bounds = {call.account: call.issued_at for call in unmet}
    return _by_deadline(found)


def times_covered(view: AsOfView, accounts: list[str], after: Instant) -> dict[str, Instant]:
    """When each account was first at 100% after a time. One that has not been is left out."""
    return _first_covered(view, holdings_of(view, accounts, after), after)


def overdue_since(view: AsOfView, accounts: Collection[str] | None, since: Instant) -> TimedCalls:
    """The calls that were overdue at any time from `since` on. None means every account's."""
    earlier = AsOfView(view.session, since - 1, view.known)
    earlier.market = view.market
    calls = list(unmet_calls(earlier, last_calls(earlier, accounts), BEGINNING))
    for account in [None] if accounts is None else accounts:
        calls += (it for it in issued_calls(view, account, since) if not it.is_withdrawn)
    return {call: it for call, it in times_of(view, calls).items() if it.overdue_span(view.at)}


def unaffected_since(view: AsOfView, accounts: Collection[str], since: Instant) -> set[str]:
    """The accounts whose last call came before `since` and which have not been covered from then.

    Their own events from `since` on cannot have met a call or moved a deadline.
    """
    return {
        account
        for account, issued_at in last_calls(view, accounts).items()
        if issued_at < since and not times_covered(view, [account], since - 1)
    }


def short_among(view: AsOfView, holders: dict[str, Holdings], at: Instant) -> dict[str, Holdings]:
    """Those that are under 100% at a time."""
    return {code: held for code, held in holders.items() if not is_covered(held, view.market, at)}


def _by_deadline(timed: TimedCalls) -> TimedCalls:
    return {call: timed[call] for call in sorted(timed, key=lambda it: (timed[it].due_at, it))}


def _times_met(view: AsOfView, called: dict[str, Holdings], at: Instant) -> dict[str, Instant]:
    # A late fact can show that the account was already covered when it was called.
    short = short_among(view, called, at)
    return dict.fromkeys(called.keys() - short, at) | _first_covered(view, short, at)


def _first_covered(
    view: AsOfView, waiting: dict[str, Holdings], after: Instant
) -> dict[str, Instant]:
    covered, window = {}, _FIRST_WINDOW
    close = view.market.last_close(view.at)
    while waiting and after < view.at:
        until = after + window if close and after + window < close.at else view.at
        period = Period(view.market, after, until)
        posted = entries_between(view, list(waiting), after, until)
        for account, holdings in list(waiting.items()):
            entries = ((each.at, each.entry) for each in posted[account])
            if at := first_time_covered(holdings, entries, period):
                covered[account] = at
                del waiting[account]
        after, window = until, window * 4
    return covered


def _possibly_unmet(view: AsOfView, last_called: dict[str, Instant]) -> list[str]:
    """Drop the accounts that were covered at one of a few later closes. This is a quick filter."""
    doubtful, until, step = dict(last_called), view.at, _FIRST_WINDOW
    while close := view.market.last_close(until):
        earlier = [code for code, at in doubtful.items() if at < close.at]
        if not earlier:
            break
        holders = holdings_of(view, Portfolios(view, earlier, close.at).possibly_short(), close.at)
        for code in earlier - short_among(view, holders, close.at).keys():
            del doubtful[code]
        until, step = close.at - step, step * 2
    return list(doubtful)

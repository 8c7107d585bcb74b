"""Which margin calls have been met, and when.

Whatever meets a call also meets every earlier one. So an account's unmet calls are its last ones,
and the search goes back from the newest until it finds one that was met.
"""

from collections.abc import Iterable

from ledger.holdings import Holdings
from ledger.rules.calls import first_time_covered, is_covered
from ledger.rules.timeline import Period
from ledger.times import HOUR, Instant
from projections.as_of.balances import holdings_of
from projections.as_of.entries import entries_between
from projections.as_of.portfolios import Portfolios
from projections.as_of.view import AsOfView
from projections.compliance.issued_calls import Call, HeldAtIssue, by_issue, calls_before

# Most calls are met within days, so the search starts narrow and widens.
_FIRST_WINDOW = 48 * HOUR


def times_met(held: HeldAtIssue, some: Iterable[Call]) -> dict[Call, Instant]:
    """When each call was met, if it was. This removes the holdings that it uses from `held`."""
    view = held.view
    met: dict[Call, Instant] = {}
    for at, called in by_issue(call for call in some if not call.is_withdrawn).items():
        held.load(called)
        holders = {call.account: held.pop(call) for call in called}
        # A late fact can show that the account was already covered when it was called.
        covered = dict.fromkeys(_covered_then(view, holders, at), at)
        waiting = {code: holdings for code, holdings in holders.items() if code not in covered}
        covered |= _first_covered(view, waiting, at)
        met |= {call: covered[call.account] for call in called if call.account in covered}
    return met


def unmet_calls(
    view: AsOfView, last_called: dict[str, Instant], since: Instant, held: HeldAtIssue | None = None
) -> list[Call]:
    """The unmet calls issued from `since` on, oldest first. `last_called` is by account.

    A caller that goes on to their deadlines passes `held`, so that no holdings are read twice.
    """
    held = HeldAtIssue(view) if held is None else held
    in_period = {code: at for code, at in last_called.items() if at >= since}
    bounds = {code: in_period[code] + 1 for code in _possibly_unmet(view, in_period)}
    unmet: list[Call] = []
    while bounds:
        newest = [call for call in calls_before(view, bounds) if call.issued_at >= since]
        met = times_met(held, newest)
        unmet += (call for call in newest if call not in met)
        bounds = {call.account: call.issued_at for call in newest if call not in met}
    return sorted(unmet, key=lambda call: (call.issued_at, call.account))


def times_covered(view: AsOfView, accounts: list[str], after: Instant) -> dict[str, Instant]:
    """When each account was first at 100% after a time. One that has not been is left out."""
    return _first_covered(view, holdings_of(view, accounts, after), after)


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
        short = holders.keys() - _covered_then(view, holders, close.at)
        for code in set(earlier) - short:
            del doubtful[code]
        until, step = close.at - step, step * 2
    return list(doubtful)


def _covered_then(view: AsOfView, holders: dict[str, Holdings], at: Instant) -> set[str]:
    return {code for code, holdings in holders.items() if is_covered(holdings, view.market, at)}

"""The calls that are or were overdue, with their times, to compare before and after a command."""

from collections.abc import Collection

from ledger.times import BEGINNING, Instant
from projections.as_of.view import AsOfView
from projections.compliance.issued_calls import issued_calls, last_calls
from projections.compliance.met_calls import TimedCalls, times_covered, times_of, unmet_calls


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

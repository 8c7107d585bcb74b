"""The breaches of position caps over a period.

They are worked out from positions and caps, not from flags, so a late fill or a cancellation
changes the report for the time at which it took effect.
"""

from dataclasses import dataclass
from datetime import datetime

from ledger.rules.breaches import Cause, Episode
from ledger.times import Instant, datetime_of
from projections.as_of.customers import customer_of
from projections.as_of.view import AsOfView
from projections.compliance.breach_episodes import episodes_since
from projections.compliance.large_holders import large_holders


@dataclass(frozen=True)
class Breach:
    """`peak` is the largest absolute position, and `limit` the cap when the breach began."""

    account: str
    symbol: str
    began_at: datetime
    ended_at: datetime | None
    peak: int
    limit: int
    cause: Cause


def breaches(view: AsOfView, account: str | None, since: Instant) -> list[Breach]:
    """The breaches in force at any time from `since` to the view's time, oldest first."""
    holders = large_holders(view, 100, since) if account is None else [customer_of(view, account)]
    found = (
        _breach(code, symbol, episode)
        for code, episodes in episodes_since(view, holders, since).items()
        for symbol, episode in episodes
    )
    return sorted(found, key=lambda each: (each.began_at.timestamp(), each.account, each.symbol))


def _breach(account: str, symbol: str, episode: Episode) -> Breach:
    began_at = datetime_of(episode.began_at)
    ended_at = datetime_of(episode.ended_at) if episode.ended_at else None
    return Breach(account, symbol, began_at, ended_at, episode.peak, episode.limit, episode.cause)

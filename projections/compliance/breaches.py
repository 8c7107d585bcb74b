"""The breaches of position caps over a period.

They are worked out from positions and caps, not from flags, so a late fill or a cancellation
changes the report for the time at which it took effect.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import datetime

from ledger.customer import Customer
from ledger.rules.breaches import Cause, Episode, episodes_of
from ledger.rules.caps import has_own_cap, sizes_under_every_cap
from ledger.times import BEGINNING, HOUR, Instant, datetime_of
from projections.as_of.customers import customer_of
from projections.as_of.entries import moves_between, summed_holdings
from projections.as_of.view import AsOfView
from projections.compliance.large_holders import large_holders

Episodes = list[tuple[str, Episode]]  # with the symbol, or the product of a cap over all symbols
_PositionChanges = dict[str, dict[Instant, int]]  # by symbol and instant

_FIRST_STEP_BACK = 96 * HOUR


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


def episodes_since(view: AsOfView, holders: list[Customer], since: Instant) -> dict[str, Episodes]:
    """By account, the breaches in force at any time from `since` to the view's time.

    If an account was already over its cap where the search starts, the breach began earlier. That
    account is searched again from further back.
    """
    found: dict[str, Episodes] = {}
    sizes, start, step = sizes_under_every_cap(view.market), since - 1, _FIRST_STEP_BACK
    while holders:
        changes = _position_changes(view, [customer.account for customer in holders], start)
        for customer in holders:
            safe_size = 0 if has_own_cap(customer) else sizes[customer.kind]
            traced = episodes_of(
                customer, changes[customer.account], safe_size, view.market, view.at
            )
            wanted = [(name, it) for name, it in traced if not it.ended_at or it.ended_at > since]
            if all(episode.over_since > start for _, episode in wanted):
                found[customer.account] = wanted
        holders = [customer for customer in holders if customer.account not in found]
        start, step = max(start - step, BEGINNING - 1), step * 4
    return found


def _position_changes(
    view: AsOfView, accounts: list[str], start: Instant
) -> defaultdict[str, _PositionChanges]:
    """Each account's net changes, without zeros. The change at `start` is the position."""
    net: Counter[tuple[str, str, Instant]] = Counter()
    for account, holdings in summed_holdings(view, accounts, start).items():
        for symbol, quantity in holdings.quantities().items():
            net[account, symbol, start] = quantity
    for account, symbol, at, quantity in moves_between(view, accounts, start, view.at):
        net[account, symbol, at] += quantity
    changes: defaultdict[str, _PositionChanges] = defaultdict(dict)
    for (account, symbol, at), quantity in net.items():
        if quantity:
            changes[account].setdefault(symbol, {})[at] = quantity
    return changes

"""Finding the breaches that overlap a period, without reading older positions than needed."""

from collections import Counter, defaultdict

from ledger.customer import Customer
from ledger.rules.breaches import Episode, episodes_of
from ledger.rules.caps import has_own_cap, sizes_under_every_cap
from ledger.times import BEGINNING, HOUR, Instant
from projections.as_of.entries import moves_between, summed_holdings
from projections.as_of.view import AsOfView

Episodes = list[tuple[str, Episode]]  # with the symbol, or the product of a cap over all symbols

PositionChanges = dict[str, dict[Instant, int]]

_FIRST_STEP_BACK = 96 * HOUR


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
) -> dict[str, PositionChanges]:
    """Net changes by account, symbol and instant. The change at `start` is the position."""
    changes: dict[str, defaultdict[str, Counter[Instant]]] = {}
    for account, holdings in summed_holdings(view, accounts, start).items():
        held = {symbol: Counter({start: size}) for symbol, size in holdings.quantities().items()}
        changes[account] = defaultdict(Counter, held)
    for account, symbol, at, quantity in moves_between(view, accounts, start, view.at):
        changes[account][symbol][at] += quantity
    return {account: _without_zeros(its_own) for account, its_own in changes.items()}


def _without_zeros(changes: dict[str, Counter[Instant]]) -> PositionChanges:
    netted = {symbol: {at: n for at, n in own.items() if n} for symbol, own in changes.items()}
    return {symbol: own for symbol, own in netted.items() if own}

"""The episodes over a cap that reach into a period, traced back only as far as they began."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate

from ledger.customer import Customer
from ledger.rules.breaches import Episode, symbol_episodes, total_episodes
from ledger.series import LIMIT
from ledger.symbols import product_of
from ledger.times import BEGINNING, FOREVER, HOUR, Instant
from projections.as_of.fills import PositionChanges, position_changes
from projections.as_of.view import AsOfView
from projections.compliance.large_holders import safe_sizes

Episodes = list[tuple[str, Episode]]  # with the symbol, or the product of a cap over all symbols

_FIRST_STEP_BACK = 96 * HOUR


def episodes_since(view: AsOfView, holders: list[Customer], since: Instant) -> dict[str, Episodes]:
    """By account, those in force at any moment from `since` to the reading's time.

    Tracing starts from the positions at some time. An account that was over a cap just then, and
    still is in the period, is traced again from further back.
    """
    found: dict[str, Episodes] = {}
    sizes, start, step = safe_sizes(view), since - 1, _FIRST_STEP_BACK
    while holders:
        changes = position_changes(view, [customer.account for customer in holders], start)
        for customer in holders:
            safe_size = 0 if _has_own_cap(customer) else sizes[customer.kind]
            traced = _traced(view, customer, changes[customer.account], safe_size)
            wanted = [(name, it) for name, it in traced if not it.ended_at or it.ended_at > since]
            if all(episode.over_since > start for _, episode in wanted):
                found[customer.account] = wanted
        holders = [customer for customer in holders if customer.account not in found]
        start, step = max(start - step, BEGINNING - 1), step * 4
    return found


def _has_own_cap(customer: Customer) -> bool:
    return bool(customer.facts.keys(LIMIT) or customer.cap_changes(BEGINNING - 1, FOREVER))


def _traced(
    view: AsOfView, customer: Customer, changes: PositionChanges, safe_size: int
) -> Iterator[tuple[str, Episode]]:
    market, at = view.market, view.at
    by_product: defaultdict[str, PositionChanges] = defaultdict(dict)
    peaks: Counter[str] = Counter()
    for symbol, its_own in changes.items():
        peak = max(map(abs, accumulate(quantity for _, quantity in sorted(its_own.items()))))
        by_product[product_of(symbol)][symbol] = its_own
        peaks[product_of(symbol)] += peak
        if peak > safe_size:
            yield from (
                (symbol, it) for it in symbol_episodes(customer, symbol, its_own, market, at)
            )
    for product, of_product in by_product.items():
        if peaks[product] > safe_size:
            episodes = total_episodes(customer, product, of_product, market, at)
            yield from ((product, episode) for episode in episodes)

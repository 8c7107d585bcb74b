"""Breaches of a cap through time: when each began and ended, and why."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import accumulate
from typing import Literal, NamedTuple

from ledger.customer import Customer
from ledger.market import MarketView
from ledger.rules.caps import Cap, cap_of, share_of_open_interest
from ledger.series import EDITION, LIMIT, OPEN_INTEREST, SETTLEMENT, TERMS
from ledger.symbols import product_of
from ledger.times import Instant

Cause = Literal["fill", "open_interest", "price", "limit"]
Changes = Mapping[Instant, int]  # The net change of a position at each instant.


@dataclass
class Episode:
    """`peak` is the largest absolute position, and `limit` the cap when the breach began.

    `over_since` is earlier than `began_at` if this episode directly follows another.
    """

    over_since: Instant
    began_at: Instant
    cause: Cause
    limit: int
    peak: int
    ended_at: Instant | None = None


class _Observation(NamedTuple):
    """`open_interest_bound` is the share of open interest that the cap may not exceed."""

    at: Instant
    position: int
    cap: Cap
    open_interest: int | None = None
    open_interest_bound: int | None = None
    price: int | None = None


def episodes_of(
    customer: Customer,
    changes: Mapping[str, Changes],
    safe_size: int,
    market: MarketView,
    until: Instant,
) -> Iterator[tuple[str, Episode]]:
    """Each breach with its symbol, or with its product for a cap over all symbols.

    `changes` are by symbol. A position that never exceeds `safe_size` is not examined.
    """
    by_product: defaultdict[str, dict[str, Changes]] = defaultdict(dict)
    peaks: Counter[str] = Counter()
    for symbol, by_time in changes.items():
        peak = max(map(abs, accumulate(quantity for _, quantity in sorted(by_time.items()))))
        by_product[product_of(symbol)][symbol] = by_time
        peaks[product_of(symbol)] += peak
        if peak > safe_size:
            for episode in _episodes(_observe_symbol(customer, symbol, by_time, market, until)):
                yield symbol, episode
    for product, by_symbol in by_product.items():
        if peaks[product] > safe_size:
            for episode in _episodes(_observe_total(customer, product, by_symbol, market, until)):
                yield product, episode


def _observe_symbol(
    customer: Customer, symbol: str, changes: Changes, market: MarketView, until: Instant
) -> Iterator[_Observation]:
    """One position and its cap, whenever either can have changed."""
    since, named = min(changes), market.facts.between(EDITION, symbol)
    editions = {product_of(symbol), *(fact.value for fact in named)}
    moments = set(changes).union(
        [fact.at for fact in market.facts.between(OPEN_INTEREST, symbol, since, until)],
        [fact.at for fact in market.facts.between(SETTLEMENT, symbol, since, until)],
        [fact.at for it in editions for fact in market.facts.between(TERMS, it, since, until)],
        [fact.at for fact in named if since < fact.at <= until],
        [fact.at for fact in customer.facts.between(LIMIT, symbol, since, until)],
        customer.cap_changes(since, until),
    )
    position = 0
    for at in sorted(moments):
        position += changes.get(at, 0)
        contract = market.at(at)[symbol]
        terms = contract.terms.cap(customer.kind_in(contract.product, at))
        interest = contract.open_interest
        share = terms.share_of_open_interest or terms.raisable_to_open_interest
        bound = share_of_open_interest(interest, share) if share and interest is not None else None
        cap = cap_of(customer, contract, at)
        yield _Observation(at, position, cap, interest, bound, contract.settlement_price)


def _observe_total(
    customer: Customer,
    product: str,
    changes: dict[str, Changes],
    market: MarketView,
    until: Instant,
) -> Iterator[_Observation]:
    """The sum of a product's absolute positions and its cap, whenever either can have changed."""
    moments = {at for by_time in changes.values() for at in by_time}
    since = min(moments)
    moments.update(fact.at for fact in market.facts.between(TERMS, product, since, until))
    moments.update(customer.cap_changes(since, until))
    positions = dict.fromkeys(changes, 0)
    for at in sorted(moments):
        for symbol, by_time in changes.items():
            positions[symbol] += by_time.get(at, 0)
        total = sum(map(abs, positions.values()))
        cap = market.terms(product, at).cap(customer.kind_in(product, at)).all_symbols or total
        yield _Observation(at, total, Cap(cap, cap))


def _episodes(observations: Iterable[_Observation]) -> list[Episode]:
    episodes: list[Episode] = []
    current: Episode | None = None
    before = _Observation(0, 0, Cap(0, 0))
    for now in observations:
        size = abs(now.position)
        is_over = size > now.cap.most
        over_since = current.over_since if current else now.at
        new_cause = _new_cause(current, before, now) if current else None
        if current and (new_cause or not is_over):
            current.ended_at, current = now.at, None
        if is_over and current is None:
            cause = new_cause or _cause(before, now)
            current = Episode(over_since, now.at, cause, now.cap.most, size)
            episodes.append(current)
        if current:
            current.peak = max(current.peak, size)
        before = now
    return episodes


def _new_cause(current: Episode, before: _Observation, now: _Observation) -> Cause | None:
    """The cause of a new breach, if one starts while the account is already over its cap.

    Grace covers only what the market caused. A larger position or a lower approval ends it.
    """
    grew = abs(now.position) > abs(before.position) or now.position * before.position < 0
    if grew and current.cause != "fill":
        return "fill"
    is_same_market = (now.open_interest, now.price) == (before.open_interest, before.price)
    if current.cause == "open_interest" and is_same_market and now.cap.most < before.cap.most:
        return "limit"
    return None


def _cause(before: _Observation, now: _Observation) -> Cause:
    size = abs(now.position)
    if size > before.cap.least or not before.position:
        return "fill"
    interest_fell = (now.open_interest or 0) < (before.open_interest or 0)
    if interest_fell and now.open_interest_bound is not None and size > now.open_interest_bound:
        return "open_interest"
    if size > abs(before.position):
        return "fill"
    return "price" if now.price != before.price else "limit"

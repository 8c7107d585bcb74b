"""Every holder against the cap in force."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

from ledger.customer import Customer
from ledger.holdings import Holdings
from ledger.rules.breaches import Cause, Episode, deadlines_of, unhedged_excess
from ledger.rules.caps import Cap, cap_of, total_position
from ledger.terms import Kind
from ledger.times import datetime_of
from projections.as_of.customers import with_holdings
from projections.as_of.view import AsOfView
from projections.compliance.breach_episodes import episodes_since

LimitState = Literal["ok", "breach", "grace", "hedged", "unknown"]


@dataclass(frozen=True)
class LimitUse:
    """For a cap over all symbols, `symbol` is the product and `position` the sum of sizes.

    `excess` is what has to be closed: the contracts over the cap that no hedge covers.
    """

    account: str
    kind: Kind
    symbol: str
    position: int
    limit: int | None
    use_percent: float | None
    state: LimitState
    excess: int = 0
    since: datetime | None = None
    cause: Cause | None = None
    grace_until: datetime | None = None
    close_by: datetime | None = None


def limit_uses(view: AsOfView, holders: list[Customer]) -> list[LimitUse]:
    uses = {
        customer.account: list(_uses(view, customer, holdings))
        for customer, holdings in with_holdings(view, holders)
    }
    over = [it for it in holders if any(use.state == "breach" for use in uses[it.account])]
    episodes = episodes_since(view, over, view.at) if over else {}
    for customer in over:
        code = customer.account
        uses[code] = _explained(view, customer, uses[code], dict(episodes[code]))
    return [use for its_own in uses.values() for use in its_own]


def _uses(view: AsOfView, customer: Customer, holdings: Holdings) -> Iterator[LimitUse]:
    conditions, totals = view.market.at(view.at), {}
    for symbol, position in holdings.quantities().items():
        contract = conditions[symbol]
        yield _use(
            customer, contract.product, symbol, position, cap_of(customer, contract, view.at)
        )
        if total_cap := contract.total_caps[customer.kind_in(contract.product, view.at)]:
            totals[contract.product] = Cap(total_cap, total_cap)
    for product, cap in totals.items():
        yield _use(customer, product, product, total_position(holdings.positions, product), cap)


def _use(customer: Customer, product: str, symbol: str, position: int, cap: Cap) -> LimitUse:
    kind = customer.kind_in(product, customer.seen_at)
    holder, size = (customer.account, kind, symbol, position), abs(position)
    if cap.least < size <= cap.most:
        return LimitUse(*holder, None, None, "unknown")
    limit = cap.least if size <= cap.least else cap.most
    percent = round(100 * size / limit, 2) if limit else None
    return LimitUse(
        *holder, limit, percent, "breach" if size > limit else "ok", max(0, size - limit)
    )


def _explained(
    view: AsOfView, customer: Customer, uses: list[LimitUse], episodes: dict[str, Episode]
) -> list[LimitUse]:
    """Add to each breach its start and cause, and then any grace or hedge."""
    market, at = view.market, view.at
    explained, excess_with_grace = {use.symbol: use for use in uses}, {}
    for use in (use for use in uses if use.state == "breach"):
        episode = episodes[use.symbol]
        deadlines = deadlines_of(episode, customer, use.symbol, market)
        traced = replace(use, since=datetime_of(episode.began_at), cause=episode.cause)
        if deadlines:
            excess_with_grace[use.symbol] = use.excess if use.position > 0 else -use.excess
            traced = replace(
                traced,
                state="grace" if at <= deadlines.grace_until else "breach",
                grace_until=datetime_of(deadlines.grace_until),
                close_by=datetime_of(deadlines.close_by),
            )
        explained[use.symbol] = traced
    for symbol, left in unhedged_excess(customer, excess_with_grace, market, at).items():
        use = replace(explained[symbol], excess=left)
        explained[symbol] = (
            use if left else replace(use, state="hedged", grace_until=None, close_by=None)
        )
    return list(explained.values())

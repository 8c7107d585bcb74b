"""Every holder against the cap in force."""

from dataclasses import dataclass
from datetime import datetime

from ledger.customer import Customer
from ledger.rules.breaches import Cause
from ledger.rules.limits import CapUse, LimitState, cap_uses, with_grace_and_hedges
from ledger.terms import Kind
from ledger.times import datetime_of
from projections.as_of.customers import with_holdings
from projections.as_of.view import AsOfView
from projections.compliance.breaches import episodes_since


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
    uses = cap_uses_by_account(view, holders)
    return [_described(customer, use) for customer in holders for use in uses[customer.account]]


def cap_uses_by_account(view: AsOfView, holders: list[Customer]) -> dict[str, list[CapUse]]:
    market, at = view.market, view.at
    uses = {
        customer.account: cap_uses(customer, holdings, market, at)
        for customer, holdings in with_holdings(view, holders)
    }
    over = [it for it in holders if any(use.state == "breach" for use in uses[it.account])]
    episodes = episodes_since(view, over, at) if over else {}
    for customer in over:
        code = customer.account
        uses[code] = with_grace_and_hedges(uses[code], dict(episodes[code]), customer, market, at)
    return uses


def _described(customer: Customer, use: CapUse) -> LimitUse:
    episode, deadlines = use.episode, use.deadlines
    return LimitUse(
        account=customer.account,
        kind=customer.kind_in(use.product, customer.seen_at),
        symbol=use.symbol,
        position=use.position,
        limit=use.limit,
        use_percent=round(100 * abs(use.position) / use.limit, 2) if use.limit else None,
        state=use.state,
        excess=use.excess,
        since=datetime_of(episode.began_at) if episode else None,
        cause=episode.cause if episode else None,
        grace_until=datetime_of(deadlines.grace_until) if deadlines else None,
        close_by=datetime_of(deadlines.close_by) if deadlines else None,
    )

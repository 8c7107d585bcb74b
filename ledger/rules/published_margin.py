"""The check of a published margin against the formula's."""

from ledger.market import MarketView
from ledger.rules.flags import Flag
from ledger.series import FORMULA_MARGIN, PUBLISHED_MARGIN, PublishedMargin
from ledger.times import Instant


def published_margin_flags(
    market: MarketView, product: str, published: PublishedMargin, since: Instant
) -> tuple[Flag, ...]:
    """Flag a margin that, with its additional margin, is below the formula's.

    A backdated one is compared through all the closed days on which it is in force.
    """
    if published.initial is None:
        return ()
    last_close = market.last_close()
    successors = market.facts.between(PUBLISHED_MARGIN, product, since)
    until = min([last_close.at if last_close else since, *(it.at - 1 for it in successors)])
    changes = market.facts.between(FORMULA_MARGIN, product, since, max(since, until))
    times = (since, *(change.at for change in changes))
    formula = max(market.margin(product, at).formula or 0 for at in times)
    total = published.initial + published.additional
    return (Flag("margin_below_formula", product, total, formula),) if total < formula else ()

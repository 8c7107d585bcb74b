"""The margin per contract: the formula, when it takes effect, and the check of a published one."""

from collections.abc import Sequence

from ledger.calendar import Calendar
from ledger.market import MarketView
from ledger.money import share_of
from ledger.rules.flags import Flag
from ledger.series import FORMULA_MARGIN, PUBLISHED_MARGIN, PublishedMargin
from ledger.terms import Terms
from ledger.times import Instant, day_of, start_of

_CLOSES_IN_A_ROW = 5


def formula_figure(terms: Terms, settlement_prices: Sequence[int]) -> int | None:
    """A × (floor(B × S / (C × 10)) + 1) × C × 10, with B the exact mean of the prices."""
    if terms.margin.rate is None or terms.margin.bracket is None:
        return None
    step = terms.margin.bracket * 10
    steps = sum(settlement_prices) * terms.size // (len(settlement_prices) * step)
    return share_of((steps + 1) * step, terms.margin.rate)


def apply_figure(
    terms: Terms, figure: int, margin: int | None, streak: int, at: Instant, calendar: Calendar
) -> tuple[int, Instant | None]:
    """The new streak, and from when the figure of the close at `at` replaces the last margin.

    That time is None if the margin stays as it is.
    """
    if margin is None:
        return 0, at
    if figure == margin:
        return 0, None
    if terms.margin.change == "two_day":
        return 0, start_of(calendar.add_working_days(day_of(at), terms.margin.lag or 2))
    streak = max(streak, 0) + 1 if figure > margin else min(streak, 0) - 1
    if abs(streak) < _CLOSES_IN_A_ROW:
        return streak, None
    return 0, start_of(calendar.add_working_days(day_of(at), terms.margin.lag or 1))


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

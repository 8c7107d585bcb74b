"""The life of a margin call: when it is due, and when it is met.

Only the issue of a call is recorded. Whether it has been met follows from the account's entries,
so a late deposit meets it at the deposit's own time and a bounced one leaves it open.
"""

from collections.abc import Iterable
from datetime import time

from ledger.holdings import Entry, Holdings
from ledger.market import MarketView
from ledger.rules.standing import standing_of
from ledger.rules.trading import trading_hours
from ledger.symbols import product_of
from ledger.times import HOUR, Instant, day_of, instant_on

_USUAL_OPENING = time(10)  # for an account that owes money but holds nothing


def due_time(holdings: Holdings, market: MarketView, issued_at: Instant) -> Instant:
    """One hour after trading starts on the next working day."""
    day = market.calendar.add_working_days(day_of(issued_at), 1)
    contracts = map(market.at(issued_at).__getitem__, holdings.quantities())
    openings = [trading_hours(each.terms, each.listing, day).first for each in contracts]
    return min(openings, default=instant_on(day, _USUAL_OPENING)) + HOUR


def first_time_covered(
    holdings: Holdings,
    entries: Iterable[tuple[Instant, Entry]],
    market: MarketView,
    after: Instant,
    until: Instant,
) -> Instant | None:
    """The first time in a period at which equity is at 100% of the required margin.

    `holdings` are those at `after`; the period's `entries` are added to them. The account is
    judged whenever it moves or a margin changes, so a passing price meets no call.
    """

    def covered_by(last: Instant) -> Instant | None:
        products = set(map(product_of, holdings.positions))
        changes = {at for each in products for at in market.margin_changes(each, moved_at, last)}
        if moved_at > after:
            changes.add(moved_at)
        for at in sorted(changes):
            if standing_of(holdings.cash, holdings.positions, market.at(at), at).status == "ok":
                return at
        return None

    moved_at = after
    for at, entry in entries:
        if entry.cash or entry.symbol or entry.kind == "margin_call":
            if at > moved_at and (covered_at := covered_by(at - 1)) is not None:
                return covered_at
            holdings.add(entry)
            moved_at = at
    return covered_by(until)

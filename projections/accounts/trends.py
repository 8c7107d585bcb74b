"""Figures at each of the last closes, for charts."""

from collections import deque
from typing import NamedTuple

from ledger.rules.margin_status import MarginStatus
from ledger.rules.timeline import margin_status_at, uncancelled_entries
from ledger.times import BEGINNING, Instant
from projections.as_of.balances import holdings_of
from projections.as_of.customers import customer_of
from projections.as_of.entries import timed_entries
from projections.as_of.view import AsOfView


class Point(NamedTuple):
    at: Instant
    margin: MarginStatus


def last_closes(view: AsOfView, count: int) -> list[Instant]:
    closes: list[Instant] = []
    until = view.at
    while len(closes) < count and (close := view.market.last_close(until)):
        closes.append(close.at)
        until = close.at - 1
    return closes[::-1]


def start_of_last_days(view: AsOfView, count: int) -> Instant:
    """Just after the close that came before the last `count` closes."""
    closes = last_closes(view, count + 1)
    return closes[0] + 1 if len(closes) > count else BEGINNING


def margin_trend(view: AsOfView, account: str, count: int) -> list[Point]:
    """At each of the last closes since the account opened, and then at the view's time."""
    customer = customer_of(view, account)
    times = sorted({at for at in last_closes(view, count) if at >= customer.opened_at} | {view.at})
    holdings = holdings_of(view, [customer.account], times[0])[customer.account]
    later = deque(uncancelled_entries(timed_entries(view, customer.account, times[0], view.at)))
    points = []
    for at in times:
        while later and later[0][0] <= at:
            for entry in later.popleft()[1]:
                holdings.add(entry, is_latest=True)
        points.append(Point(at, margin_status_at(holdings, view.market, at)))
    return points

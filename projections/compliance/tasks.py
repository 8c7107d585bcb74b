"""What is left to do: closes, deliveries, calls and approvals.

The work follows the accounts, the listings and the age of unmet calls, but not the log's length.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from itertools import groupby
from typing import Any, Literal, cast

from sqlalchemy import select

from ledger.events.approvals import BatchProposed
from ledger.holdings import Holdings
from ledger.market import MarketView
from ledger.rules.margin_status import margin_status
from ledger.series import ACCOUNT_STATUS, LISTING
from ledger.store.statements import SqlStatement, is_one_of, keys, pack
from ledger.times import ONE_DAY, datetime_of, day_of, end_of, format_day, start_of
from projections.as_of.balances import holdings_of
from projections.as_of.customers import account_codes, customers_among
from projections.as_of.proposals import proposals_at, waiting_positions
from projections.as_of.view import AsOfView
from projections.building.tables import facts
from projections.compliance.issued_calls import HeldAtIssue, calls_before
from projections.compliance.met_calls import times_met

TaskKind = Literal["close", "deliver", "call", "leftover", "proposal", "checkpoint"]

_LOOK_BACK = 31 * ONE_DAY


@dataclass(frozen=True)
class Task:
    """`subject` and `count` by `kind`, with `since` as the time from which it has waited:

    - `close`: the first of a run of working days with no close, and how many they are.
    - `deliver`: an expired symbol, and the accounts that still hold it.
    - `call`: an account in `margin_call` with no open call, and the rials that it lacks.
    - `leftover`: a closed account that a correction left with cash or a position, and its cash.
    - `proposal`: the id of a held batch, and its commands.
    - `checkpoint`: the last one's file, if there is one, and the events that it does not cover.
    """

    kind: TaskKind
    subject: str | None
    since: datetime | None
    count: int


def tasks(view: AsOfView, since: date | None) -> list[Task]:
    """Skipped days are sought from `since`, by default a month before the last close."""
    holders = holdings_of(view, account_codes(view), view.at)
    return [
        *_days_not_closed(view, since),
        *_not_delivered(view, holders),
        *_not_called(view, holders),
        *_not_emptied(view, holders),
        *_not_decided(view),
    ]


def _days_not_closed(view: AsOfView, since: date | None) -> Iterator[Task]:
    market, today = view.market, day_of(view.at)
    if since is None:
        last_close = market.last_close(view.at)
        since = last_close.value - _LOOK_BACK if last_close else date.min
    spans = _trading_spans(market, since, today)
    if not spans:
        return
    first, last = min(start for start, _ in spans), max(end for _, end in spans)
    closed = set(map(day_of, market.closes_between(start_of(first) - 1, view.at)))
    trading_days = (
        day
        for day in (first + count * ONE_DAY for count in range((last - first).days + 1))
        if day in closed
        or (
            any(start <= day <= end for start, end in spans) and market.calendar.is_working_day(day)
        )
    )
    for is_closed, run in groupby(trading_days, closed.__contains__):
        if not is_closed:
            day, *later = run
            yield Task("close", format_day(day), _end_of_trading(market, day), 1 + len(later))


def _trading_spans(market: MarketView, since: date, until: date) -> list[tuple[date, date]]:
    """Each contract's days in a period. Those before the ledger listed it need no close."""
    spans = []
    for symbol in market.symbols():
        listing = market.listing(symbol)
        if listing.last_day >= since:
            listed_on = day_of(market.facts.between(LISTING, symbol)[0].at)
            spans.append((max(listing.first_day, listed_on, since), min(listing.last_day, until)))
    return [(start, end) for start, end in spans if start <= end]


def _end_of_trading(market: MarketView, day: date) -> datetime | None:
    contracts = map(market.at(end_of(day)).__getitem__, market.symbols_trading(day))
    ends = [contract.hours.last for contract in contracts if contract.terms.hours]
    return datetime_of(max(ends)) if ends else None


def _not_delivered(view: AsOfView, holders: Mapping[str, Holdings]) -> Iterator[Task]:
    market = view.market
    held = Counter(
        symbol for each in holders.values() for symbol, it in each.positions.items() if it.quantity
    )
    for last_day, symbol in sorted((market.listing(it).last_day, it) for it in held):
        expiry = market.close_of(last_day) or end_of(last_day)
        if expiry <= view.at and market.delivery(symbol, view.at) is None:
            yield Task("deliver", symbol, datetime_of(expiry), held[symbol])


def _not_called(view: AsOfView, holders: Mapping[str, Holdings]) -> list[Task]:
    conditions, lacking = view.market.at(view.at), {}
    for account, holdings in holders.items():
        standing = margin_status(holdings.cash, holdings.positions, conditions, view.at)
        if standing.status == "margin_call":
            lacking[account] = (standing.required or 0) - standing.equity
    last = calls_before(view, dict.fromkeys(lacking, view.at + 1))
    met = times_met(HeldAtIssue(view), last)  # what meets it meets all the earlier ones
    uncalled = lacking.keys() - {call.account for call in last if call not in met}
    largest_first = sorted(uncalled, key=lambda account: (-lacking[account], account))
    return [Task("call", account, None, lacking[account]) for account in largest_first]


def _not_emptied(view: AsOfView, holders: Mapping[str, Holdings]) -> Iterator[Task]:
    not_empty = (code for code, holdings in holders.items() if holdings.cash or holdings.positions)
    with_a_status = view.rows(_with_a_status, accounts=pack(not_empty))
    for customer in customers_among(view, (code for (code,) in with_a_status)):
        if customer.status(view.at) == "closed":
            yield Task("leftover", customer.account, None, holders[customer.account].cash)


def _not_decided(view: AsOfView) -> Iterator[Task]:
    for each in proposals_at(view, waiting_positions(view)):
        count = sum(cast("BatchProposed", each.event).counts.values())
        yield Task("proposal", each.command_id, datetime_of(each.recorded_at), count)


@SqlStatement
def _with_a_status() -> Any:
    is_wanted = is_one_of(facts.c.owner, keys("accounts"))
    return select(facts.c.owner).where(is_wanted, facts.c.series == ACCOUNT_STATUS.name).distinct()

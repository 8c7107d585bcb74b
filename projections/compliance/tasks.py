"""What is left to do: closes, deliveries, calls, breaches, statements and approvals.

The cost grows with the accounts, the listings and the age of unmet calls, but not with the log.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, Literal, cast

from sqlalchemy import exists, select

from ledger.events.approvals import BatchProposed
from ledger.rules.due_work import days_not_closed, end_of_trading, undelivered_since
from ledger.rules.limits import contracts_in_breach
from ledger.rules.timeline import margin_status_at
from ledger.series import ACCOUNT_STATUS
from ledger.store.sql import SqlStatement, distinct_values
from ledger.times import ONE_DAY, datetime_of, format_day
from projections.as_of.balances import holdings_of
from projections.as_of.customers import customers_among
from projections.as_of.log_events import events_at
from projections.as_of.portfolios import Portfolios
from projections.as_of.proposals import waiting_positions
from projections.as_of.view import AsOfView
from projections.building.tables import facts
from projections.compliance.large_holders import large_holders
from projections.compliance.limits import cap_uses_by_account
from projections.compliance.owed_calls import OwedCalls
from projections.compliance.restated_accounts import restated_accounts

TaskKind = Literal[
    "setup",
    "close",
    "deliver",
    "call",
    "notify",
    "overdue",
    "breach",
    "restated",
    "leftover",
    "proposal",
    "checkpoint",
]

_LOOK_BACK = 31 * ONE_DAY


@dataclass(frozen=True)
class Task:
    """`subject` and `count` by `kind`, with `since` as the time from which it has waited:

    - `setup`: no subject, and 1 or 2 as the ledger lacks contracts, customers or both.
    - `close`: the first of a run of working days with no close, and how many they are. It has
      no `since` while that day is still trading.
    - `deliver`: an expired symbol, and the accounts that still hold it.
    - `call`: an account in `margin_call` with no open call, and the rials that it lacks.
    - `notify`: an account with an unmet call that it has not been told of, and its shortfall.
    - `overdue`: an account with an overdue call, and its shortfall.
    - `breach`: an account over a cap with no grace or hedge, and the contracts that it must close.
    - `restated`: an account whose locked period has changed, and the commands that changed it.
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
    portfolios, owed = Portfolios(view), OwedCalls(view)
    return [
        *_days_not_closed(view, since),
        *_not_delivered(view, portfolios),
        *_not_called(view, portfolios, owed),
        *_not_met(owed),
        *_in_breach(view),
        *_restated(view),
        *_not_emptied(view),
        *_not_decided(view),
    ]


def _days_not_closed(view: AsOfView, since: date | None) -> Iterator[Task]:
    market = view.market
    if since is None:
        last_close = market.last_close(view.at)
        since = last_close.value - _LOOK_BACK if last_close else date.min
    for days in days_not_closed(market, since, view.at):
        ended = end_of_trading(market, days[0])
        due_since = datetime_of(ended) if ended and ended <= view.at else None
        yield Task("close", format_day(days[0]), due_since, len(days))


def _not_delivered(view: AsOfView, portfolios: Portfolios) -> Iterator[Task]:
    market, held = view.market, portfolios.holders_by_symbol()
    for symbol in sorted(held, key=lambda it: (market.listing(it).last_day, it)):
        if expiry := undelivered_since(market, symbol, view.at):
            yield Task("deliver", symbol, datetime_of(expiry), held[symbol])


def _not_called(view: AsOfView, portfolios: Portfolios, owed: OwedCalls) -> list[Task]:
    uncalled = portfolios.possibly_short() - owed.shortfalls.keys()
    open_ones = [customer.account for customer in customers_among(view, uncalled)]
    lacking = {}
    for account, holdings in holdings_of(view, open_ones, view.at).items():
        margin = margin_status_at(holdings, view.market, view.at)
        if margin.status == "margin_call":
            lacking[account] = margin.shortfall
    largest_first = sorted(lacking, key=lambda account: (-lacking[account], account))
    return [Task("call", account, None, lacking[account]) for account in largest_first]


def _not_met(owed: OwedCalls) -> Iterator[Task]:
    for call in owed.to_notify():
        yield Task(
            "notify", call.account, datetime_of(call.issued_at), owed.shortfalls[call.account]
        )
    for call in owed.overdue():
        due_at = datetime_of(owed.times[call].due_at)
        yield Task("overdue", call.account, due_at, owed.shortfalls[call.account])


def _in_breach(view: AsOfView) -> Iterator[Task]:
    for account, uses in cap_uses_by_account(view, large_holders(view, 100, view.at)).items():
        if contracts := contracts_in_breach(uses):
            since = min(it.episode.began_at for it in uses if it.episode and it.state == "breach")
            yield Task("breach", account, datetime_of(since), contracts)


def _restated(view: AsOfView) -> Iterator[Task]:
    for account, (since, commands) in sorted(restated_accounts(view).items()):
        yield Task("restated", account, datetime_of(since), commands)


def _not_emptied(view: AsOfView) -> Iterator[Task]:
    with_a_status = customers_among(view, (code for (code,) in view.rows(_with_a_status)))
    closed = [it.account for it in with_a_status if it.status(view.at) == "closed"]
    for account, holdings in holdings_of(view, closed, view.at).items():
        if holdings.cash or holdings.positions:
            yield Task("leftover", account, None, holdings.cash)


def _not_decided(view: AsOfView) -> Iterator[Task]:
    for each in events_at(view.session, waiting_positions(view)):
        count = sum(cast("BatchProposed", each.event).counts.values())
        yield Task("proposal", each.command_id, datetime_of(each.recorded_at), count)


@SqlStatement
def _with_a_status() -> Any:
    owner = distinct_values(facts.c.owner).c.value
    has_one = exists().where(facts.c.owner == owner, facts.c.series == ACCOUNT_STATUS.name)
    return select(owner).where(has_one)

"""The margin calls that closes have issued, and the order in which they fall due."""

from collections.abc import Iterable, Iterator
from functools import cache, partial
from itertools import groupby, islice
from operator import attrgetter
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, and_, select

from ledger.holdings import Holdings
from ledger.rules.calls import due_day, due_time, earliest_due_time
from ledger.store.sql import SqlStatement, distinct_values, keyed_numbers, number, pack, text
from ledger.times import Instant, start_of
from projections.as_of.balances import holdings_of
from projections.as_of.paging import batched, paged
from projections.as_of.view import AsOfView
from projections.building.tables import calls, in_view, is_retracted, unretracted_in_view


class Call(NamedTuple):
    account: str
    issued_at: Instant
    sequence: int
    equity: int
    required: int
    is_withdrawn: bool


class DueCall(NamedTuple):
    """`holdings` are the account's at the close that issued the call. They set its deadline."""

    call: Call
    due_at: Instant
    holdings: Holdings


def issued_calls(
    view: AsOfView, account: str | None, since: Instant, count: int | None = None
) -> list[Call]:
    """Oldest first. With `count`, it may omit calls that are not among the first `count` due."""
    statement = _of_everyone if account is None else _of_account
    until = view.at
    if count and (next_one := view.page(statement, count, 1, account=account, since=since)):
        until = min(until, start_of(due_day(view.market, Call._make(*next_one).issued_at)) - 1)
    rows = view.page(statement, 0, None, account=account, since=since, at=until)
    return list(map(Call._make, rows))


def last_calls(view: AsOfView, codes: Iterable[str] | None = None) -> dict[str, Instant]:
    """When each account was last called. Withdrawn calls do not count."""
    statement = _last_of_everyone if codes is None else _last_of_some
    return {code: at for code, at in view.rows(statement, accounts=pack(codes or ())) if at}


def calls_before(view: AsOfView, times: dict[str, Instant]) -> list[Call]:
    """Each account's last call before the time given for it. Withdrawn calls do not count."""
    return [Call._make(row) for row in view.rows(_before, times=pack(times)) if row[0]]


def with_deadlines(view: AsOfView, some: Iterable[Call]) -> Iterator[DueCall]:
    issued_at = attrgetter("issued_at")
    for at, of_one_close in groupby(sorted(some, key=issued_at), issued_at):
        called = list(of_one_close)
        holders = holdings_of(view, [call.account for call in called], at)
        deadline = cache(partial(due_time, market=view.market, issued_at=at))
        for call in called:
            held = holders[call.account]
            yield DueCall(call, deadline(tuple(held.quantities())), held)


def page_by_deadline(
    view: AsOfView, oldest_first: list[Call], offset: int, limit: int | None
) -> list[DueCall]:
    """A page of the calls, by deadline and account. Days outside the page are skipped."""
    page: list[DueCall] = []
    day_due = cache(partial(due_day, view.market))
    for _, of_one_day in groupby(oldest_first, lambda call: day_due(call.issued_at)):
        day = sorted(of_one_day)
        end = len(day) if limit is None else min(len(day), offset + limit - len(page))
        if offset < end:
            page += islice(_by_deadline(view, day, end), offset, end)
        if len(page) == limit:
            break
        offset = max(0, offset - len(day))
    return page


def _by_deadline(view: AsOfView, day: list[Call], step: int) -> Iterator[DueCall]:
    """Yield the calls with the day's earliest deadline at once, and sort only the few others."""
    first = earliest_due_time(view.market, day[0].issued_at) if step < len(day) else None
    later = []
    for some in batched(day, step):
        for each in sorted(with_deadlines(view, some), key=attrgetter("call")):
            if each.due_at == first:
                yield each
            else:
                later.append(each)
    yield from sorted(later, key=attrgetter("due_at"))


def _in_period(*more: ColumnElement[bool]) -> Any:
    return paged(
        select(calls, is_retracted(calls))
        .where(calls.c.at >= number("since"), *in_view(calls), *more)
        .order_by(calls.c.at, calls.c.account, calls.c.sequence)
    )


_of_everyone = SqlStatement(_in_period)
_of_account = SqlStatement(lambda: _in_period(calls.c.account == text("account")))


def _last(account: ColumnElement[str], *more: ColumnElement[bool]) -> ColumnElement[int]:
    own = select(calls.c.at).where(calls.c.account == account, *unretracted_in_view(calls), *more)
    return own.order_by(calls.c.at.desc()).limit(1).correlate_except(calls).scalar_subquery()


@SqlStatement
def _last_of_everyone() -> Any:
    called = distinct_values(calls.c.account).c.value
    return select(called, _last(called)).order_by(called)


@SqlStatement
def _last_of_some() -> Any:
    wanted = keyed_numbers("accounts")
    return select(wanted.c.key, _last(wanted.c.key))


@SqlStatement
def _before() -> Any:
    wanted, found = keyed_numbers("times"), calls.alias()
    last = _last(wanted.c.key, calls.c.at < wanted.c.value)
    is_it = and_(found.c.account == wanted.c.key, found.c.at == last, *unretracted_in_view(found))
    return select(found, is_retracted(found)).select_from(wanted.outerjoin(found, is_it))

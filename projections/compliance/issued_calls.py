"""The margin calls that closes have issued, and the order in which they fall due."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import groupby, islice
from operator import attrgetter
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, and_, select

from ledger.holdings import Holdings
from ledger.rules.calls import due_day, due_time, earliest_due_time
from ledger.store.sql import SqlStatement, distinct_values, keyed_numbers, number, pack, text
from ledger.times import Instant, start_of
from projections.as_of.balances import holdings_of
from projections.as_of.customers import EVERYTHING
from projections.as_of.view import AsOfView
from projections.building.tables import calls, in_view, is_retracted, unretracted_in_view


class Call(NamedTuple):
    account: str
    issued_at: Instant
    sequence: int
    equity: int
    required: int
    is_withdrawn: bool


def issued_calls(
    view: AsOfView, account: str | None, since: Instant, count: int | None = None
) -> list[Call]:
    """Oldest first. With `count`, it may omit calls that are not among the first `count` due."""
    statement = _of_everyone if account is None else _of_account
    bounds = {"account": account, "since": since, "at": view.at}
    for _, issued_at, *_ in view.rows(statement, **bounds, skip=count, most=1) if count else ():
        bounds["at"] = min(view.at, start_of(due_day(view.market, issued_at)) - 1)
    return list(map(Call._make, view.rows(statement, **bounds, skip=0, most=EVERYTHING)))


def last_calls(view: AsOfView, codes: Iterable[str] | None = None) -> dict[str, Instant]:
    """When each account was last called. Withdrawn calls do not count."""
    if codes is None:
        return {code: at for code, at in view.rows(_last_of_everyone) if at}
    return {code: at for code, at in view.rows(_last_of_some, accounts=pack(codes)) if at}


def calls_before(view: AsOfView, times: dict[str, Instant]) -> list[Call]:
    """Each account's last call before the time given for it. Withdrawn calls do not count."""
    return [Call._make(row) for row in view.rows(_before, times=pack(times)) if row[0]]


class HeldAtIssue(dict[Call, Holdings]):
    """What each call's account held at the close that issued it.

    `symbols` has the symbols alone, and keeps them when a call's holdings are taken out.
    """

    def __init__(self, view: AsOfView) -> None:
        self.view = view
        self.symbols: dict[Call, tuple[str, ...]] = {}

    def load(self, some: Iterable[Call]) -> None:
        for at, its_own in by_issue(call for call in some if call not in self).items():
            held = holdings_of(self.view, [call.account for call in its_own], at)
            for call in its_own:
                self[call] = held[call.account]
                self.symbols[call] = tuple(self[call].quantities())


def by_issue(some: Iterable[Call]) -> dict[Instant, list[Call]]:
    called = defaultdict(list)
    for call in some:
        called[call.issued_at].append(call)
    return called


def page_by_deadline(
    held: HeldAtIssue, oldest_first: list[Call], offset: int, limit: int | None
) -> dict[Call, Instant]:
    """A page of the calls, by deadline and account, each with its deadline."""
    page: dict[Call, Instant] = {}
    day_due = cache(lambda issued_at: due_day(held.view.market, issued_at))
    for _, of_one_day in groupby(oldest_first, lambda call: day_due(call.issued_at)):
        day = sorted(of_one_day, key=attrgetter("account"))
        end = len(day) if limit is None else min(len(day), offset + limit - len(page))
        if offset < end:
            page.update(islice(_by_deadline(held, day, end), offset, end))
        if len(page) == limit:
            break
        offset = max(0, offset - len(day))
    return page


def _by_deadline(held: HeldAtIssue, day: list[Call], step: int) -> Iterator[tuple[Call, Instant]]:
    """Yield the calls with the day's earliest deadline at once, and sort only the few others."""
    first = earliest_due_time(held.view.market, day[0].issued_at) if step < len(day) else None
    later = []
    for start in range(0, len(day), step):
        for call, due_at in _with_deadlines(held, day[start : start + step]):
            if due_at == first:
                yield call, due_at
            else:
                later.append((call, due_at))
    yield from sorted(later, key=lambda each: each[1])


def _with_deadlines(held: HeldAtIssue, some: list[Call]) -> Iterator[tuple[Call, Instant]]:
    @cache
    def due(issued_at: Instant, *symbols: str) -> Instant:
        return due_time(symbols, held.view.market, issued_at)

    held.load(call for call in some if call not in held.symbols)
    for call in some:
        yield call, due(call.issued_at, *held.symbols[call])


def _in_period(*more: ColumnElement[bool]) -> Any:
    return (
        select(calls, is_retracted(calls))
        .where(calls.c.at >= number("since"), *in_view(calls), *more)
        .order_by(calls.c.at, calls.c.account, calls.c.sequence)
        .offset(number("skip"))
        .limit(number("most"))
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

"""Holdings and entries on both time axes, without reading an account's whole history.

A total is stored after every `TOTAL_EVERY` events of an account. The newest one that lies wholly
inside both bounds is the *base*. Anything else inside the bounds is in the block of events right
after the base, or was recorded later with an effective time behind a stored total, and is then
also in `late_entries`. No total is ever rewritten.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from sqlalchemy import (
    ColumnElement,
    FromClause,
    Select,
    Table,
    and_,
    case,
    exists,
    func,
    null,
    select,
    true,
    union_all,
)

from ledger.holdings import TOTAL_EVERY, Entry, Holdings, RecordedEntry
from ledger.store.backend import Row
from ledger.store.sql import SqlStatement, keyed_numbers, least, number, pack
from ledger.times import BEGINNING, Instant, day_of, end_of
from projections.as_of.paging import batched
from projections.as_of.view import AsOfView
from projections.building.tables import (
    ENTRY_COLUMNS,
    REACHES,
    balances,
    entries,
    in_view,
    late_entries,
    totals,
)

_ACCOUNTS_PER_QUERY = 2_000


def summed_holdings(
    view: AsOfView, accounts: Iterable[str], at: Instant, *, use_balances: bool = False
) -> dict[str, Holdings]:
    """Each account's base total plus the entries after it.

    With `use_balances`, a stored balance serves instead wherever it lies inside both bounds.
    """
    found: dict[str, Holdings] = {}
    for batch in batched(accounts, _ACCOUNTS_PER_QUERY):
        bases, tail = _bases_and_tail(view, batch, at, at, use_balances=use_balances)
        found |= bases
        for row in tail:
            found[row[0]].add(Entry.from_row(row[3:]))
    return found


def holdings_until_change(view: AsOfView, account: str, at: Instant) -> tuple[Holdings, Instant]:
    """An account's holdings at a time, and the last instant of that day when they still hold."""
    last = end_of(day_of(at))
    bases, tail = _bases_and_tail(view, [account], at, last, use_balances=False)
    for _, _, since, *entry in tail:
        if since <= at:
            bases[account].add(Entry.from_row(entry))
        else:
            last = min(last, since - 1)
    return bases[account], last


def entries_between(
    view: AsOfView, accounts: list[str], after: Instant, until: Instant
) -> defaultdict[str, list[RecordedEntry]]:
    found: defaultdict[str, list[RecordedEntry]] = defaultdict(list)
    for row in _between(view, _entries, accounts, after, until):
        found[row[0]].append(RecordedEntry(row[1], row[2], row[3], Entry.from_row(row[4:])))
    for posted in found.values():
        posted.sort()
    return found


def moves_between(
    view: AsOfView, accounts: list[str], after: Instant, until: Instant
) -> Iterator[Row]:
    """The account, symbol, time and quantity of each entry that moves a position, in no order."""
    return _between(view, _moves, accounts, after, until)


def timed_entries(
    view: AsOfView, account: str, after: Instant, until: Instant
) -> list[tuple[Instant, Entry]]:
    posted = entries_between(view, [account], after, until)[account]
    return [(each.at, each.entry) for each in posted]


def _between(
    view: AsOfView, wanted: SqlStatement, accounts: list[str], after: Instant, until: Instant
) -> Iterator[Row]:
    for batch in batched(accounts, _ACCOUNTS_PER_QUERY):
        first, last = _base_versions(view, batch, after), _base_versions(view, batch, until)
        span = max(last[account] - first[account] for account in batch) + TOTAL_EVERY
        bounds = {"after": after, "at": until, "earliest": _earliest_late(after, until)}
        rows = view.rows(wanted, bases=pack(first), span=span, **bounds)
        yield from (row for row in rows if row[0] is not None)


def _base_versions(view: AsOfView, accounts: list[str], at: Instant) -> dict[str, int]:
    return dict(view.rows(_versions, accounts=pack(accounts), base_at=at))


def _bases_and_tail(
    view: AsOfView, accounts: list[str], at: Instant, until: Instant, *, use_balances: bool
) -> tuple[dict[str, Holdings], list[Row]]:
    """The bases at a time, and the entries after them up to `until`, from one statement."""
    rows = view.rows(
        _balances_or_sums if use_balances else _sums,
        accounts=pack(accounts),
        base_at=at,
        at=until,
        after=BEGINNING,
        span=TOTAL_EVERY,
        earliest=_earliest_late(BEGINNING, at),
    )
    stored = {row[0]: row[1] for row in rows if row[1] is not None}
    bases = {it: Holdings.from_json(stored[it]) if it in stored else Holdings() for it in accounts}
    return bases, [row for row in rows if row[2] is not None]


def _earliest_late(after: Instant, spanned: Instant) -> str:
    """By reach, how early a late entry can be, if each total past the span is after `spanned`."""
    return pack({name: max(after, spanned - reach) for name, reach in REACHES.items()})


def _base_version(account: ColumnElement[str]) -> ColumnElement[int]:
    own = totals.alias()

    def newest(axis: ColumnElement[int], bound: str) -> ColumnElement[int]:
        within = select(own.c.version).where(own.c.account == account, axis <= number(bound))
        last = within.order_by(axis.desc(), own.c.version.desc()).limit(1)
        return func.coalesce(last.correlate_except(own).scalar_subquery(), 0)

    return least(newest(own.c.at, "base_at"), newest(own.c.sequence, "known"))


@SqlStatement
def _versions() -> Any:
    wanted = keyed_numbers("accounts")
    return select(wanted.c.key, _base_version(wanted.c.key))


# These join from the wanted accounts with LEFT JOIN only because that fixes the order of the join,
# so that no planner scans an account's history. An account with no match gives a row of nulls.
def _after_bases(
    base: FromClause, columns: Callable[[Table], Iterable[Any]], *, moves_only: bool = False
) -> list[Select[Any]]:
    """The entries in the `span` versions after each base, and the late entries beyond those."""
    end_of_span = base.c.value + number("span")

    def in_period(table: Table, wanted: FromClause, *bounds: ColumnElement[bool]) -> Select[Any]:
        is_wanted = and_(table.c.account == base.c.key, *bounds, *in_view(table))
        if moves_only:
            is_wanted &= table.c.quantity != 0
        found = wanted.outerjoin(table, is_wanted)
        return select(table.c.account, *columns(table)).select_from(found)

    earliest, any_late, late = keyed_numbers("earliest"), late_entries.alias(), late_entries.c
    reaches = select(earliest).where(exists().where(any_late.c.reach == earliest.c.key)).subquery()
    in_span = (entries.c.version > base.c.value, entries.c.version <= end_of_span)
    in_reach = (late.reach == reaches.c.key, late.at > reaches.c.value)
    return [
        in_period(entries, base, *in_span, entries.c.at > number("after")),
        in_period(late_entries, reaches.join(base, true()), *in_reach, late.version > end_of_span),
    ]


def _with_bases(*, use_balances: bool) -> Any:
    """Each row has an account, and then either its base's holdings or an entry with its time."""
    wanted = keyed_numbers("accounts")
    version = _base_version(wanted.c.key)
    bases = select(wanted.c.key, version.label("value"), null().label("balance"))
    if use_balances:
        balance = balances.c.holdings
        is_current = and_(balances.c.account == wanted.c.key, *in_view(balances))
        version = case((balance.is_(None), version))
        bases = select(wanted.c.key, version.label("value"), balance.label("balance"))
        bases = bases.select_from(wanted.outerjoin(balances, is_current))
    base, names = bases.cte("bases"), ("at", *ENTRY_COLUMNS)
    is_base = and_(totals.c.account == base.c.key, totals.c.version == base.c.value)
    holdings = func.coalesce(base.c.balance, totals.c.holdings)
    stored = select(base.c.key, holdings, *(null() for _ in names))
    tails = _after_bases(base, lambda table: (null(), *table.c[names]))
    return union_all(
        stored.select_from(base.outerjoin(totals, is_base)),
        *(each.where(base.c.value.is_not(None)) for each in tails),
    )


def _in_period(*names: str, moves_only: bool = False) -> Any:
    base = keyed_numbers("bases")
    return union_all(*_after_bases(base, lambda table: table.c[names], moves_only=moves_only))


_sums = SqlStatement(lambda: _with_bases(use_balances=False))
_balances_or_sums = SqlStatement(lambda: _with_bases(use_balances=True))
_entries = SqlStatement(lambda: _in_period("at", "sequence", "line", *ENTRY_COLUMNS))
_moves = SqlStatement(lambda: _in_period("symbol", "at", "quantity", moves_only=True))

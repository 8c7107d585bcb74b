"""Holdings and entries on both time axes, without reading an account's whole history.

A total is stored after every `TOTAL_EVERY` events of an account. The newest one that lies wholly
inside both bounds is the *base*. Anything else inside the bounds is in the block of events right
after the base, or was recorded later with an effective time behind a stored total, and is then
also in `late_entries`. No total is ever rewritten.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from sqlalchemy import (
    ColumnElement,
    FromClause,
    Select,
    Table,
    and_,
    exists,
    func,
    select,
    true,
    union_all,
)

from ledger.holdings import TOTAL_EVERY, Entry, Holdings, RecordedEntry
from ledger.store.backend import Row
from ledger.store.statements import SqlStatement, keyed_numbers, least, number, pack
from ledger.times import BEGINNING, Instant, day_of, end_of
from projections.as_of.view import AsOfView
from projections.building.tables import (
    ENTRY_COLUMNS,
    REACHES,
    entries,
    in_view,
    late_entries,
    totals,
)

_ACCOUNTS_PER_QUERY = 2_000


def summed_holdings(view: AsOfView, accounts: list[str], at: Instant) -> dict[str, Holdings]:
    """Each account's base total plus the entries after it."""
    found: dict[str, Holdings] = {}
    for batch in _batches(accounts):
        bases, holdings = _bases(view, batch, at)
        found |= holdings
        for row in _tail(view, _entries, bases, TOTAL_EVERY, BEGINNING, at, at):
            found[row[0]].add(Entry.from_row(row[4:]))
    return found


def holdings_until_change(view: AsOfView, account: str, at: Instant) -> tuple[Holdings, Instant]:
    """An account's holdings at a time, and the last instant of that day when they still hold."""
    bases, found = _bases(view, [account], at)
    holdings, last = found[account], end_of(day_of(at))
    for row in _tail(view, _entries, bases, TOTAL_EVERY, BEGINNING, at, last):
        if row[1] <= at:
            holdings.add(Entry.from_row(row[4:]))
        else:
            last = min(last, row[1] - 1)
    return holdings, last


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
    for batch in _batches(accounts):
        first, last = _base_versions(view, batch, after), _base_versions(view, batch, until)
        span = max(last[account] - first[account] for account in batch) + TOTAL_EVERY
        yield from _tail(view, wanted, pack(first), span, after, until, until)


def _batches(accounts: list[str]) -> Iterator[list[str]]:
    for start in range(0, len(accounts), _ACCOUNTS_PER_QUERY):
        yield accounts[start : start + _ACCOUNTS_PER_QUERY]


def _base_versions(view: AsOfView, accounts: list[str], at: Instant) -> dict[str, int]:
    return dict(view.rows(_versions, accounts=pack(accounts), at=at))


def _bases(view: AsOfView, accounts: list[str], at: Instant) -> tuple[str, dict[str, Holdings]]:
    """The accounts' versions, packed, and their holdings."""
    versions, holdings = {}, {}
    for account, version, total in view.rows(_totals, accounts=pack(accounts), at=at):
        versions[account] = version or 0
        holdings[account] = Holdings() if total is None else Holdings.from_json(total)
    return pack(versions), holdings


def _tail(
    view: AsOfView,
    wanted: SqlStatement,
    bases: str,
    span: int,
    after: Instant,
    spanned: Instant,
    until: Instant,
) -> list[Row]:
    """The entries in the `span` versions after each base, and the late entries beyond those.

    Every total beyond the span is later than `spanned`, which limits how early a late entry can be.
    """
    earliest = pack({name: max(after, spanned - reach) for name, reach in REACHES.items()})
    rows = view.rows(wanted, bases=bases, span=span, after=after, at=until, earliest=earliest)
    return [row for row in rows if row[0] is not None]


def _base_version(account: ColumnElement[str]) -> ColumnElement[int]:
    own = totals.alias()

    def newest(axis: ColumnElement[int], bound: str) -> ColumnElement[int]:
        within = select(own.c.version).where(own.c.account == account, axis <= number(bound))
        last = within.order_by(axis.desc(), own.c.version.desc()).limit(1)
        return func.coalesce(last.correlate_except(own).scalar_subquery(), 0)

    return least(newest(own.c.at, "at"), newest(own.c.sequence, "known"))


@SqlStatement
def _versions() -> Any:
    wanted = keyed_numbers("accounts")
    return select(wanted.c.key, _base_version(wanted.c.key))


# These join from the wanted accounts with LEFT JOIN only because that fixes the order of the join,
# so that no planner scans an account's history. An account with no match gives a row of nulls.
@SqlStatement
def _totals() -> Any:
    wanted = keyed_numbers("accounts")
    is_base = and_(
        totals.c.account == wanted.c.key, totals.c.version == _base_version(wanted.c.key)
    )
    columns = (wanted.c.key, totals.c.version, totals.c.holdings)
    return select(*columns).select_from(wanted.outerjoin(totals, is_base))


def _after_bases(*names: str, moves_only: bool = False) -> Any:
    base = keyed_numbers("bases")
    end_of_span = base.c.value + number("span")

    def in_period(table: Table, wanted: FromClause, *bounds: ColumnElement[bool]) -> Select[Any]:
        is_wanted = and_(table.c.account == base.c.key, *bounds, *in_view(table))
        if moves_only:
            is_wanted &= table.c.quantity != 0
        return select(*table.c["account", *names]).select_from(wanted.outerjoin(table, is_wanted))

    earliest, any_late, late = keyed_numbers("earliest"), late_entries.alias(), late_entries.c
    reaches = select(earliest).where(exists().where(any_late.c.reach == earliest.c.key)).subquery()
    in_span = (entries.c.version > base.c.value, entries.c.version <= end_of_span)
    in_reach = (late.reach == reaches.c.key, late.at > reaches.c.value)
    return union_all(
        in_period(entries, base, *in_span, entries.c.at > number("after")),
        in_period(late_entries, reaches.join(base, true()), *in_reach, late.version > end_of_span),
    )


_entries = SqlStatement(lambda: _after_bases("at", "sequence", "line", *ENTRY_COLUMNS))
_moves = SqlStatement(lambda: _after_bases("symbol", "at", "quantity", moves_only=True))

"""Parts of statements that bound what an account held at a time, without summing its entries.

They use the stored totals, as `entries.py` does, so their cost does not grow with history.
"""

from typing import Any

from sqlalchemy import ColumnElement, FromClause, Select, and_, case, exists, func, or_, select

from ledger.holdings import TOTAL_EVERY
from ledger.store.sql import number
from projections.building.tables import REACHES, accounts, balances, entries, late_entries, totals

Number = ColumnElement[int]


def entries_from(since: Number) -> FromClause:
    """Every account's entries from a time on, skipping those that its totals show to be older."""
    skipped = _of_base(totals.c.version, accounts.c.account, since - 1, 0)
    # The concatenation hides the index on accounts, so no planner starts by scanning all entries.
    is_its_own = entries.c.account == accounts.c.account.concat("")
    return accounts.join(
        entries, is_its_own & (entries.c.version > skipped) & (entries.c.at >= since)
    )


def most_held(since: Number) -> Number:
    """For a row of `balances`: an upper bound on contracts held from `since` to the view's time.

    It is what the base total held, plus all that was traded from there to the period's end.
    """
    account = balances.c.account
    by_next_total = (
        select(sum(map(_traded_late, _late_and_near()), totals.c.traded))
        .where(totals.c.account == account, totals.c.at > number("at"))
        .order_by(totals.c.at, totals.c.version)
        .limit(1)
    )
    traded = case(
        (balances.c.at <= number("at"), balances.c.traded),
        else_=func.coalesce(_scalar(by_next_total), balances.c.traded),
    )
    from_base = _of_base(totals.c.held - totals.c.traded, account, since, 0)
    return case((_is_current(since), balances.c.held), else_=from_base + traded)


def most_ever_held() -> Number:
    """For a row of `balances`: an upper bound on the contracts that it ever held.

    It is the most that one total held plus what was traded up to the next, plus all late trades.
    Over a period of years, this is tighter than `most_held`.
    """
    account, following, late = balances.c.account, totals.alias(), late_entries.c

    def traded_by(version: Number | int) -> Number:
        its_row = following.c.account == account, following.c.version == version
        found = select(following.c.traded).where(*its_row).correlate(balances, totals)
        return func.coalesce(found.scalar_subquery(), balances.c.traded)

    from_each = totals.c.held - totals.c.traded + traded_by(totals.c.version + TOTAL_EVERY)
    from_any = _scalar(select(func.max(from_each)).where(totals.c.account == account))
    from_none = traded_by(TOTAL_EVERY)  # adding it is simpler than taking the greater
    is_late = (and_(late.reach == name, late.account == account) for name in REACHES)
    return sum(map(_traded_late, is_late), from_none + func.coalesce(from_any, 0))


def may_hold(symbol: ColumnElement[str]) -> ColumnElement[bool]:
    """For a row of `balances`: false only if it did not hold the symbol at the view's time."""
    account, at = balances.c.account, number("at")
    base = _of_base(totals.c.version, account, at, 0)
    in_base = _of_base(totals.c.holdings, account, at, "").contains(symbol)
    in_tail = exists().where(
        entries.c.account == account,
        entries.c.version.between(base + 1, base + TOTAL_EVERY),
        entries.c.symbol == symbol,
    )
    is_late = (exists().where(it, late_entries.c.symbol == symbol) for it in _late_and_near())
    return case(
        (_is_current(at), balances.c.holdings.contains(symbol)),
        else_=or_(in_base, in_tail, *is_late),
    )


def _is_current(at: Number) -> ColumnElement[bool]:
    return and_(balances.c.at <= at, balances.c.sequence <= number("known"))


def _of_base(
    figure: ColumnElement[Any], account: ColumnElement[str], at: Number, if_none: object
) -> ColumnElement[Any]:
    """A figure of the account's newest total that is known and no later than `at`."""
    newest = (
        select(figure)
        .where(totals.c.account == account, totals.c.at <= at)
        .where(totals.c.sequence + 0 <= number("known"))  # `+ 0` hides that index from planners
        .order_by(totals.c.at.desc(), totals.c.version.desc())
        .limit(1)
    )
    return func.coalesce(_scalar(newest), if_none)


def _late_and_near() -> list[ColumnElement[bool]]:
    """For each reach, the late entries up to the view's time that a later total may lack."""
    late, at = late_entries.c, number("at")
    return [
        and_(late.reach == name, late.account == balances.c.account, late.at.between(at - most, at))
        for name, most in REACHES.items()
    ]


def _traded_late(is_wanted: ColumnElement[bool]) -> Number:
    traded = func.coalesce(func.sum(func.abs(late_entries.c.quantity)), 0)
    return _scalar(select(traded).where(is_wanted))


def _scalar(query: Select[Any]) -> ColumnElement[Any]:
    return query.correlate(accounts, balances).scalar_subquery()

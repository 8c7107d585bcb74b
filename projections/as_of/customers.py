"""The customers that are open in an as-of view."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from typing import Any, TypeVar

from sqlalchemy import ColumnElement, Select, Table, exists, or_, select, true

from ledger.customer import Customer, Opening
from ledger.errors import NotFoundError
from ledger.facts import Dated, Series, Timelines
from ledger.holdings import Holdings
from ledger.series import OPENED
from ledger.store.backend import Row
from ledger.store.sql import SqlStatement, is_one_of, keys, number, pack, text
from ledger.text import fold, search_text
from ledger.times import BEGINNING, FOREVER, Instant, datetime_of
from projections.as_of.balances import holdings_of
from projections.as_of.market_facts import FACT_COLUMNS, timelines_of
from projections.as_of.paging import paged
from projections.as_of.view import AsOfView
from projections.building.tables import (
    accounts,
    facts,
    is_retracted,
    later_names,
    unretracted_in_view,
)

T = TypeVar("T")

# Up to this many facts are read with their account. More are read a series at a time, as needed.
_FEW_FACTS = 8

_LIKE_ESCAPES = str.maketrans({"%": "/%", "_": "/_", "/": "//"})


def customer_of(view: AsOfView, account: str) -> Customer:
    code = fold(account)
    rows = view.rows(_account, account=code, at=FOREVER) if code.isprintable() else []
    if not rows:
        raise NotFoundError("account.not_found", field="account", account=account)
    width = len(FACT_COLUMNS)
    profile = rows[0][:-width]
    if len(rows) <= _FEW_FACTS:
        its_facts = timelines_of(row[-width:] for row in rows if row[-1] is not None)
        customer = Customer(code, Opening._make(profile[2:]), its_facts, view.at)
    else:
        [customer] = _with_lazy_facts(view, [profile])
    if customer.opened_at > view.at:
        raise NotFoundError(
            "account.not_open_then",
            field="account",
            account=account,
            opened_at=datetime_of(customer.opened_at),
        )
    return customer


def customers(
    view: AsOfView, search: str = "", offset: int = 0, limit: int | None = None
) -> list[Customer]:
    """The open accounts in order of their codes, or those whose code or any name holds `search`."""
    pattern = f"%{search_text(search).translate(_LIKE_ESCAPES)}%"
    rows = view.page(_accounts, offset, limit, pattern=pattern)
    owners = _owners_of_facts(rows)
    return _customers(
        view, rows, _by_owner(view.rows(_facts, owners=pack(owners)) if owners else [])
    )


def customers_among(view: AsOfView, codes: Iterable[str]) -> list[Customer]:
    return _with_lazy_facts(view, view.rows(_among, accounts=pack(codes)))


def account_codes(view: AsOfView) -> list[str]:
    return [code for (code,) in view.rows(_codes)]


def one_or_all(view: AsOfView, account: str | None) -> list[Customer]:
    return customers(view) if account is None else [customer_of(view, account)]


def with_holdings(view: AsOfView, found: list[Customer]) -> Iterator[tuple[Customer, Holdings]]:
    holdings = holdings_of(view, [customer.account for customer in found], view.at)
    return ((customer, holdings[customer.account]) for customer in found)


class _LazyTimelines(Timelines):
    """One customer's facts. `load` gives a series by owner, for all who are read together."""

    __slots__ = ("_load", "_owner")

    def __init__(self, owner: str, load: Callable[[str], defaultdict[str, Timelines]]) -> None:
        super().__init__()
        self._owner, self._load, self.is_empty = owner, load, False

    def latest(self, series: Series[T], key: str, at: Instant = FOREVER) -> Dated[T] | None:
        return self._load(series.name)[self._owner].latest(series, key, at)

    def between(
        self, series: Series[T], key: str, after: Instant = BEGINNING - 1, until: Instant = FOREVER
    ) -> list[Dated[T]]:
        return self._load(series.name)[self._owner].between(series, key, after, until)

    def keys(self, series: Series[Any]) -> list[str]:
        return self._load(series.name)[self._owner].keys(series)


def _with_lazy_facts(view: AsOfView, rows: list[Row]) -> list[Customer]:
    """Each series is read when it is first needed, so use these only while the view is open."""
    owners = _owners_of_facts(rows)

    @cache
    def load(series: str) -> defaultdict[str, Timelines]:
        return _by_owner(view.rows(_facts_of_series, owners=pack(owners), series=series))

    return _customers(view, rows, {code: _LazyTimelines(code, load) for code in owners})


def _owners_of_facts(rows: list[Row]) -> list[str]:
    return [code for code, has_facts, *_ in rows if has_facts]


def _customers(view: AsOfView, rows: list[Row], known: Mapping[str, Timelines]) -> list[Customer]:
    return [
        Customer(code, Opening._make(opening), known.get(code) or Timelines(), view.at)
        for code, _, *opening in rows
    ]


def _by_owner(rows: list[Row]) -> defaultdict[str, Timelines]:
    grouped: defaultdict[str, list[Row]] = defaultdict(list)
    for owner, *fact in rows:
        grouped[owner].append(tuple(fact))
    return defaultdict(Timelines, {owner: timelines_of(its) for owner, its in grouped.items()})


def _profiles() -> Select[Any]:
    has_facts = select(facts.c.at).where(facts.c.owner == accounts.c.account).limit(1)
    opening = accounts.c["name", "kind", "registered_capital", "at"]
    return select(accounts.c.account, has_facts.scalar_subquery().is_not(None), *opening).where(
        *_is_open()
    )


def _is_open() -> tuple[ColumnElement[bool], ...]:
    was_moved_earlier = exists().where(
        facts.c.owner == accounts.c.account,
        facts.c.series == OPENED.name,
        *unretracted_in_view(facts),
    )
    is_open_by_then = or_(accounts.c.at <= number("at"), was_moved_earlier)
    return accounts.c.sequence <= number("known"), is_open_by_then, ~is_retracted(accounts)


@SqlStatement
def _account() -> Any:
    own = select(*FACT_COLUMNS).where(facts.c.owner == text("account"), *_is_known())
    first_facts = own.limit(_FEW_FACTS + 1).subquery()
    profile = _profiles().where(accounts.c.account == text("account"))
    return profile.add_columns(first_facts).outerjoin_from(accounts, first_facts, true())


@SqlStatement
def _accounts() -> Any:
    def is_sought(table: Table) -> ColumnElement[bool]:
        return table.c.search_text.like(text("pattern"), escape="/")

    renamed = select(later_names.c.account).where(
        is_sought(later_names), *unretracted_in_view(later_names)
    )
    found = _profiles().where(or_(is_sought(accounts), accounts.c.account.in_(renamed)))
    return paged(found.order_by(accounts.c.account))


@SqlStatement
def _among() -> Any:
    is_wanted = is_one_of(accounts.c.account, keys("accounts"))
    return _profiles().where(is_wanted).order_by(accounts.c.account)


@SqlStatement
def _codes() -> Any:
    return select(accounts.c.account).where(*_is_open()).order_by(accounts.c.account)


def _facts_of_owners() -> Select[Any]:
    is_wanted = is_one_of(facts.c.owner, keys("owners"))
    return select(facts.c.owner, *FACT_COLUMNS).where(is_wanted, *_is_known())


_facts = SqlStatement(_facts_of_owners)
_facts_of_series = SqlStatement(lambda: _facts_of_owners().where(facts.c.series == text("series")))


def _is_known() -> tuple[ColumnElement[bool], ...]:
    return facts.c.sequence <= number("known"), ~is_retracted(facts)

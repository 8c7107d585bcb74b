"""The few accounts that can be near a cap, found without summing anyone's entries."""

from typing import Any

from sqlalchemy import case, exists, false, or_, select, union_all

from ledger.customer import Customer
from ledger.rules.caps import sizes_under_every_cap
from ledger.series import LIMIT, PROFILE
from ledger.store.sql import SqlStatement, distinct_values, is_one_of, keys, number, pack
from ledger.terms import KINDS
from ledger.times import Instant
from projections.as_of.bounds import most_ever_held, most_held
from projections.as_of.customers import customers_among
from projections.as_of.view import AsOfView
from projections.building.tables import accounts, balances, facts


def large_holders(view: AsOfView, percent: int, since: Instant) -> list[Customer]:
    """Every account that has used `percent` of a cap from `since` on, and some that have not."""
    sizes = sizes_under_every_cap(view.market).items()
    least: dict[str, int] = {kind: max(1, size * percent // 100) for kind, size in sizes}
    candidates = view.rows(_candidates, since=since, **least)
    rows = view.rows(_large, accounts=pack(it for (it,) in candidates), since=since, **least)
    return customers_among(view, (code for (code,) in rows))


@SqlStatement
def _candidates() -> Any:
    """A quick first pass, which rules out only individuals who have no cap of their own."""
    is_large = most_held(number("since")) >= number("individual")
    return union_all(
        select(balances.c.account).where(is_large),
        select(accounts.c.account).where(accounts.c.kind != "individual"),
        select(distinct_values(facts.c.owner)),
    )


@SqlStatement
def _large() -> Any:
    is_its_own = facts.c.owner == accounts.c.account
    has_own_cap = or_(
        exists().where(is_its_own, facts.c.series == LIMIT.name),
        exists().where(is_its_own, facts.c.series == PROFILE.name, facts.c.key != "name"),
    )
    least = case((has_own_cap, 1), *((accounts.c.kind == kind, number(kind)) for kind in KINDS))
    return (
        select(accounts.c.account)
        .join(balances, balances.c.account == accounts.c.account)
        .where(is_one_of(accounts.c.account, keys("accounts")))
        .where(
            case((most_held(number("since")) >= least, most_ever_held() >= least), else_=false())
        )
    )

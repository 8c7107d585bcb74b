"""The broker-wide lists: who is near a cap, what is coming, and who holds a symbol."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from sqlalchemy import exists, or_, select

from ledger.rules.expected_delivery import DeliveryLot
from ledger.store.sql import SqlStatement, text
from ledger.times import day_of
from projections.as_of.bounds import may_hold
from projections.as_of.customers import customers, customers_among, one_or_all
from projections.as_of.paging import growing_pages, page_of, paged
from projections.as_of.view import AsOfView
from projections.building.tables import balances, deliveries
from projections.compliance.deliveries import delivery_lots
from projections.compliance.large_holders import large_holders
from projections.compliance.limits import LimitUse, limit_uses
from projections.market.prices import ListedContract, Margin, contracts, margin

_FIRST_PAGE = 64


def near_a_cap(view: AsOfView, percent: int) -> list[LimitUse]:
    """Positions at `percent` of their cap or more, or with an unknown cap; fullest first."""
    uses = limit_uses(view, large_holders(view, percent, view.at))
    near = [use for use in uses if use.use_percent is None or use.use_percent >= percent]
    return sorted(near, key=lambda use: (use.state == "ok", -(use.use_percent or 0)))


def expiring(view: AsOfView, days: int) -> list[ListedContract]:
    """Undelivered contracts whose last day is within `days`, either side."""
    market, today = view.market, day_of(view.at)
    last_days = {it: market.listing(it, view.at).last_day for it in market.symbols()}
    # A contract that was extended after the fact shows its new last day once the old has passed.
    near = [
        symbol
        for symbol, last_day in last_days.items()
        if any(abs((it - today).days) <= days for it in (last_day, market.listing(symbol).last_day))
    ]
    return [
        contract
        for contract in contracts(view, near)
        if contract.delivered_at is None and abs((contract.last_day - today).days) <= days
    ]


def margins(view: AsOfView) -> list[Margin]:
    return [margin(view, product) for product in view.market.products()]


def limits_page(
    view: AsOfView, account: str | None, offset: int, limit: int | None
) -> list[LimitUse]:
    """Only the accounts up to the page's end are worked out."""
    if account is not None or limit is None:
        return page_of(limit_uses(view, one_or_all(view, account)), offset, limit)
    return page_of(every_holder(view, ""), offset, limit)


def every_holder(view: AsOfView, search: str) -> Iterator[LimitUse]:
    for some in growing_pages(partial(customers, view, search), _FIRST_PAGE):
        yield from limit_uses(view, some)


def delivery_board(view: AsOfView, symbol: str, spot: int | None) -> Iterator[DeliveryLot]:
    for rows in growing_pages(partial(view.page, _traders, symbol=symbol), _FIRST_PAGE):
        holders = customers_among(view, (code for (code,) in rows))
        yield from delivery_lots(view, holders, symbol, spot)


@SqlStatement
def _traders() -> Any:
    was_delivered = exists().where(
        deliveries.c.account == balances.c.account, deliveries.c.symbol == text("symbol")
    )
    traders = select(balances.c.account).where(or_(was_delivered, may_hold(text("symbol"))))
    return paged(traders.order_by(balances.c.account))

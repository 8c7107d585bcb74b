"""Position caps: their use now, their breaches over time, and the pre-trade check."""

from typing import cast

from fastapi import APIRouter, Response

from commands.facade import Side
from commands.web.console.visit import SignedIn, Staff
from projections.console.boards import near_a_cap
from projections.customers import customers
from projections.limits import limit_uses

router = APIRouter()

_LISTED_FROM_PERCENT = 50


@router.get("/limits")
def limits(visit: Staff) -> Response:
    """Those at half a cap or more, or on request every holder, by account."""
    search = visit.get("search")
    if search is None and not visit.get("all"):
        rows = visit.rows_of(visit.ask(lambda it: near_a_cap(it, _LISTED_FROM_PERCENT)))
    else:
        rows = visit.rows(lambda *page: visit.ask(lambda it: customers(it, search or "", *page)))
        rows = rows._replace(items=visit.ask(lambda it: limit_uses(it, list(rows.items))))
    return visit.page("limits", rows=rows)


@router.get("/limits/breaches")
def breaches(visit: Staff) -> Response:
    found = visit.books.breaches(since=visit.get("from"), **visit.when)
    return visit.page("breaches", rows=visit.rows_of(found[::-1]))


@router.get("/limits/check")
def check(visit: SignedIn) -> Response:
    account, symbol, side = (visit.get(name) for name in ("account", "symbol", "side"))
    quantity, price, result = visit.number("quantity"), visit.number("price"), None
    if account and symbol and side and quantity is not None and price is not None:
        visit.principal.require_account(account)
        result = visit.books.check(
            account, symbol, cast("Side", side), quantity, price, **visit.when
        )
    return visit.page("check", result=result)

"""Position caps: their use now, their breaches over time, and the pre-trade check."""

from typing import cast

from fastapi import APIRouter, Response

from commands.queries.orders import Side
from commands.web.console.visit import SignedIn, Staff, Visit
from commands.web.responses import status_of
from ledger.errors import InputError
from projections.compliance.check import OrderCheck

router = APIRouter()

_LISTED_FROM_PERCENT = 50


@router.get("/limits")
def limits(visit: Staff) -> Response:
    """The holders at half of a cap or more or, on request, every holder."""
    search = visit.get("search")
    if search is None and not visit.get("all"):
        rows = visit.rows_of(visit.books.near_a_cap(_LISTED_FROM_PERCENT, **visit.when))
    else:
        rows = visit.rows(lambda page: visit.books.every_holder(search or "", page, **visit.when))
    return visit.page("limits", rows=rows)


@router.get("/limits/breaches")
def breaches(visit: Staff) -> Response:
    found = visit.books.breaches(since=visit.get("from"), **visit.when)
    return visit.page("breaches", rows=visit.rows_of(found[::-1]))


@router.get("/limits/check")
def check(visit: SignedIn) -> Response:
    try:
        return visit.page("check", result=_checked_order(visit), problem=None)
    except InputError as error:
        return visit.page("check", status_of(error), result=None, problem=error)


def _checked_order(visit: Visit) -> OrderCheck | None:
    account, symbol, side = (visit.get(name) for name in ("account", "symbol", "side"))
    quantity, price = visit.number("quantity"), visit.number("price")
    if not (account and symbol and side) or quantity is None or price is None:
        return None
    visit.principal.require_account(account)
    order = (symbol, cast("Side", side), quantity, price)
    lines = "\n".join(visit.request.query_params.getlist("working")).splitlines()
    working = [line for line in lines if line.strip()]
    return visit.books.check(account, *order, working=working, **visit.when)

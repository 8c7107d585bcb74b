"""Queries that give one result. An account's code may hold a slash, so it ends the path."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from commands.access.roles import Principal
from commands.presenting.as_of import fix_times
from commands.queries.orders import Side
from commands.web.api.callers import Authenticated, NamedAccount
from commands.web.api.downloads import Download
from commands.web.api.openapi import as_files
from commands.web.api.parameters import Since, Times, view_headers
from commands.web.responses import json_response
from projections.accounts.states import AccountState, PeriodBalance, TrialBalance
from projections.compliance.check import OrderCheck
from projections.market.prices import Margin, Price

router = APIRouter()

_WORKING = "An unfilled order of the account, as SYMBOL,SIDE,QUANTITY. May be repeated."


@router.get("/whoami", response_model=Principal, tags=["Accounts"])
def whoami(caller: Authenticated) -> Response:
    """The token's name and role, and a customer's account."""
    return json_response(caller.principal)


@router.get("/accounts/{account:path}", response_model=AccountState, tags=["Accounts"])
def account(caller: Authenticated, account: NamedAccount, when: Times) -> Response:
    """Cash, equity, positions and margin of one account."""
    view = fix_times(caller.books, when)
    return json_response(caller.books.account(account, **view.when), view_headers(*view))


@router.get(
    "/trial-balance",
    response_model=TrialBalance | PeriodBalance,
    responses=as_files("xlsx", "csv"),
    tags=["Accounts"],
)
def trial_balance(
    caller: Authenticated, when: Times, download: Download, since: Since = None
) -> Response:
    """The balance of every book, or its movement over a period. Not for customers."""
    caller.principal.require_staff()
    view = fix_times(caller.books, when)
    if file := download.answer("trial_balance", view, since=since):
        return file
    return json_response(caller.books.trial_balance(since=since, **view.when), view_headers(*view))


@router.get("/check/{account:path}", response_model=OrderCheck, tags=["Compliance"])
def check(
    caller: Authenticated,
    account: NamedAccount,
    symbol: str,
    side: Side,
    quantity: int,
    price: int,
    when: Times,
    working: Annotated[tuple[str, ...], Query(description=_WORKING)] = (),
) -> Response:
    """Whether an order would pass. The status is 200 either way: read `allowed`."""
    view = fix_times(caller.books, when)
    found = caller.books.check(account, symbol, side, quantity, price, working=working, **view.when)
    return json_response(found, view_headers(*view))


@router.get("/price/{symbol}", response_model=Price, tags=["Market"])
def price(caller: Authenticated, symbol: str, when: Times) -> Response:
    """A symbol's settlement and instantaneous prices, open interest and band."""
    view = fix_times(caller.books, when)
    return json_response(caller.books.price(symbol, **view.when), view_headers(*view))


@router.get("/margin/{product}", response_model=Margin, tags=["Market"])
def margin(caller: Authenticated, product: str, when: Times) -> Response:
    """A product's margin per contract, and its next change."""
    view = fix_times(caller.books, when)
    return json_response(caller.books.margin(product, **view.when), view_headers(*view))

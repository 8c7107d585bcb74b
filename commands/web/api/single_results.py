"""Queries that give one result. An account's code may hold a slash, so it ends the path."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from commands.access.roles import Principal
from commands.queries.orders import Side
from commands.web.api.callers import Books, Caller, NamedAccount
from commands.web.api.downloads import Download
from commands.web.api.parameters import Since, View
from commands.web.api.responses import as_files, json_response
from projections.accounts.states import AccountState, PeriodBalance, TrialBalance
from projections.compliance.check import OrderCheck
from projections.market.prices import Margin, Price

router = APIRouter()

_WORKING = "An unfilled order of the account, as SYMBOL,SIDE,QUANTITY. May be repeated."


@router.get("/whoami", response_model=Principal, tags=["Accounts"])
def whoami(caller: Caller) -> Response:
    """The token's name and role, and a customer's account."""
    return json_response(caller)


@router.get("/accounts/{account:path}", response_model=AccountState, tags=["Accounts"])
def account(books: Books, account: NamedAccount, view: View) -> Response:
    """Cash, equity, positions and margin of one account."""
    return view.answer(books.account(account, **view.when))


@router.get(
    "/trial-balance",
    response_model=TrialBalance | PeriodBalance,
    responses=as_files("xlsx", "csv"),
    tags=["Accounts"],
)
def trial_balance(
    books: Books, caller: Caller, view: View, download: Download, since: Since = None
) -> Response:
    """The balance of every book, or its movement over a period. Not for customers."""
    caller.require_staff()
    file = download.answer("trial_balance", since=since)
    return file or view.answer(books.trial_balance(since=since, **view.when))


@router.get("/check/{account:path}", response_model=OrderCheck, tags=["Compliance"])
def check(
    books: Books,
    account: NamedAccount,
    symbol: str,
    side: Side,
    quantity: int,
    price: int,
    view: View,
    working: Annotated[tuple[str, ...], Query(description=_WORKING)] = (),
) -> Response:
    """Whether an order would pass. The status is 200 either way: read `allowed`."""
    order = (symbol, side, quantity, price)
    return view.answer(books.check(account, *order, working=working, **view.when))


@router.get("/price/{symbol}", response_model=Price, tags=["Market"])
def price(books: Books, symbol: str, view: View) -> Response:
    """A symbol's settlement and instantaneous prices, open interest and band."""
    return view.answer(books.price(symbol, **view.when))


@router.get("/margin/{product}", response_model=Margin, tags=["Market"])
def margin(books: Books, product: str, view: View) -> Response:
    """A product's margin per contract, and its next change."""
    return view.answer(books.margin(product, **view.when))

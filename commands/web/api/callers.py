"""Who is calling, in which language, and which accounts the call may be about.

A dependency that does not wait for the database is `async`, which spares it a worker thread.
"""

import re
from typing import Annotated

from fastapi import Depends, HTTPException, Path, Query, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from commands.access.roles import Principal
from commands.internal_queries.server import ServedLedger
from ledger.errors import InputError
from ledger.wording import Language, Message

_bearer = HTTPBearer(
    scheme_name="token", description="From `ime-ledger token create`.", auto_error=False
)


async def _books(request: Request) -> ServedLedger:
    books: ServedLedger = request.app.state.books
    return books


Books = Annotated[ServedLedger, Depends(_books)]
Credentials = Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]


def authenticated(books: ServedLedger, credentials: Credentials) -> Principal:
    principal = books.authenticator.caller(credentials.credentials) if credentials else None
    if principal is None:
        raise HTTPException(
            401,
            Message("access.bad_token"),
            {"WWW-Authenticate": "Bearer"},
        )
    return principal


def admit(request: Request, credentials: Credentials) -> None:
    """Require a token, and keep its holder where routes and middleware can see it."""
    request.state.principal = authenticated(request.app.state.books, credentials)


async def _caller(request: Request) -> Principal:
    principal: Principal = request.state.principal
    return principal


Caller = Annotated[Principal, Depends(_caller)]

_IN_QUERY = "The code, if the path leaves it out. Clients rewrite a path that holds `.` or `..`."


async def _named_account(
    caller: Caller,
    account: Annotated[str, Path()],
    in_query: Annotated[str | None, Query(alias="account", description=_IN_QUERY)] = None,
) -> str:
    if account and in_query is not None:
        raise InputError("http.account_twice", field="account")
    return caller.require_account(in_query or account)


async def _account_filter(
    caller: Caller, account: Annotated[str | None, Query(description="Only this account.")] = None
) -> str | None:
    return caller.scope(account)


async def _own_account(caller: Caller) -> str | None:
    return caller.scope(None)


# Routes take accounts only through these, so none can forget the check.
NamedAccount = Annotated[str, Depends(_named_account)]
AccountFilter = Annotated[str | None, Depends(_account_filter)]
OwnAccount = Annotated[str | None, Depends(_own_account)]


_WANTED = re.compile(r"(en|fa|\*)(?:-[a-z0-9-]+)?\s*(?:;\s*q=([01](?:\.\d{0,3})?))?", re.ASCII)


def language_of(request: Request) -> Language:
    """The better of Persian and English by Accept-Language, the earlier on a tie; else English."""
    ranges = request.headers.get("accept-language", "").lower().split(",")
    wanted = [
        (it[1], float(it[2] or 1)) for each in ranges if (it := _WANTED.fullmatch(each.strip()))
    ]
    best, weight = max(wanted, key=lambda each: each[1], default=("en", 1))
    return "fa" if best == "fa" and weight else "en"

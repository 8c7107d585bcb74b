"""Who is calling, in which language, and which accounts the call may be about.

A dependency that does not wait for the database is `async`, which spares it a worker thread.
"""

import re
from collections.abc import Callable
from typing import Annotated, TypeVar

from fastapi import Depends, HTTPException, Path, Query, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from commands.access.roles import Principal
from commands.internal_queries.server import ServedLedger
from commands.web.write_queue import WriteQueue
from ledger.errors import InputError
from ledger.wording import Language, Message

T = TypeVar("T")

_bearer = HTTPBearer(
    scheme_name="token", description="From `ime-ledger token create`.", auto_error=False
)


class Caller:
    """A request that has a token in force."""

    def __init__(
        self,
        request: Request,
        credentials: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)],
    ) -> None:
        self.request = request
        self.books: ServedLedger = request.app.state.books
        self._token = credentials.credentials if credentials else None
        self.principal = request.state.principal = self.authenticate()

    def authenticate(self) -> Principal:
        principal = self.books.authenticator.caller(self._token) if self._token else None
        if principal is None:
            raise HTTPException(401, Message("access.bad_token"), {"WWW-Authenticate": "Bearer"})
        return principal

    async def queue_write(self, write: Callable[[], T]) -> T:
        writes: WriteQueue = self.request.app.state.writes
        return await writes.run(self.authenticate, write)


Authenticated = Annotated[Caller, Depends(Caller)]

_IN_QUERY = "The code, if the path leaves it out. Clients rewrite a path that holds `.` or `..`."


async def _named_account(
    caller: Authenticated,
    account: Annotated[str, Path()],
    in_query: Annotated[str | None, Query(alias="account", description=_IN_QUERY)] = None,
) -> str:
    if account and in_query is not None:
        raise InputError("http.account_twice", field="account")
    return caller.principal.require_account(in_query or account)


async def _account_filter(
    caller: Authenticated,
    account: Annotated[str | None, Query(description="Only this account.")] = None,
) -> str | None:
    return caller.principal.scope(account)


async def _own_account(caller: Authenticated) -> str | None:
    return caller.principal.scope(None)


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

"""One request for a page: its user, its language and its time axes."""

from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from functools import cached_property
from typing import Annotated, Any, NamedTuple, cast
from urllib.parse import quote, urlencode

from fastapi import Depends, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse

from commands.access.roles import Principal
from commands.internal_queries.console import Page
from commands.internal_queries.server import ServedLedger
from commands.presenting.as_of import AsOf, fix_times
from commands.query_arguments import When, whole_number
from commands.web.console import sessions
from commands.web.console.rendering import render
from commands.web.write_queue import WriteQueue
from ledger.errors import InputError
from ledger.wording import Language

PAGE_SIZE = 50

_TIME_AXES = ("at", "known_at", "known_seq")
_A_YEAR = 365 * 24 * 3600


class PageRows(NamedTuple):
    """One page of a list, and the links to its neighbours."""

    items: Sequence[Any]
    previous: str | None
    next: str | None


class Visit:
    def __init__(self, request: Request) -> None:
        self.request = request
        self.books: ServedLedger = request.app.state.books
        self.times = {axis: value for axis in _TIME_AXES if (value := self.get(axis))}
        chosen = self.get("lang") or request.cookies.get(sessions.LANGUAGE_COOKIE)
        self.language: Language = "en" if chosen == "en" else "fa"

    def authenticate(self) -> None:
        cookie = self.request.cookies.get(sessions.SESSION_COOKIE)
        principal = self.books.authenticator.visitor(cookie) if cookie else None
        if principal is None:
            raise sessions.NotSignedInError
        self.request.state.principal = principal

    @property
    def principal(self) -> Principal:
        principal: Principal = self.request.state.principal
        return principal

    def requested_times(self, end: str | None = None) -> When:
        """The time axes as the address gives them. The `end` of a period replaces `at`."""
        at = end or self.get("at")
        return When(at=at, known_at=self.get("known_at"), known_seq=self.number("known_seq"))

    @cached_property
    def as_of(self) -> AsOf:
        return fix_times(self.books, self.requested_times())

    @property
    def when(self) -> When:
        """Both axes are fixed at first use, so that all parts of a page agree."""
        return self.as_of.when

    @property
    def gets_customer_copy(self) -> bool:
        """A customer always gets the customer's copy of a file, and staff may ask for it."""
        return not self.principal.is_staff or self.get("customer_copy") is not None

    @property
    def language_of_file(self) -> Language:
        return cast("Language", self.get("language") or self.language)

    def get(self, parameter: str) -> str | None:
        return self.request.query_params.get(parameter, "").strip() or None

    def given(self, *parameters: str) -> dict[str, str | None]:
        return {name: self.get(name) for name in parameters}

    def number(self, parameter: str) -> int | None:
        return None if (text := self.get(parameter)) is None else whole_number(text)

    async def queue_write(self, write: Callable[[], Response]) -> Response:
        """Run whatever needs the write lock, a preview included, in the queue of writes."""
        writes: WriteQueue = self.request.app.state.writes
        return await writes.run(self.authenticate, write)

    def rows(self, fetch: Callable[[Page], Sequence[Any]]) -> PageRows:
        """The page that the address asks for, from a query that takes a page."""
        offset = self.number("offset") or 0
        found = fetch(Page(offset, PAGE_SIZE + 1))
        before, after = max(0, offset - PAGE_SIZE), offset + PAGE_SIZE
        return PageRows(
            found[:PAGE_SIZE],
            self.url_of_page(offset=before or None) if offset else None,
            self.url_of_page(offset=after) if len(found) > PAGE_SIZE else None,
        )

    def rows_of(self, everything: Iterable[Any]) -> PageRows:
        return self.rows(lambda page: page.of(everything))

    def url(self, path: str, item: object = None, /, **parameters: object) -> str:
        """A link that keeps the time being looked at."""
        given = {name: it for name, it in (self.times | parameters).items() if it is not None}
        path += "" if item is None else f"/{quote(str(item), safe='')}"
        return f"{path}?{urlencode(given)}" if given else path

    def url_of_account(self, code: str) -> str:
        """A browser resolves `.` and `..` in a path, escaped or not, so those go in the query."""
        if {".", ".."}.isdisjoint(code.split("/")):
            return self.url("/accounts", code)
        return self.url("/accounts/", account=code)

    def url_of_page(self, **changes: object) -> str:
        kept = {name: value or None for name, value in self.request.query_params.items()}
        return self.url(self.path, **(kept | {"lang": None} | changes))

    @property
    def path(self) -> str:
        """This page's address for a GET. For the result of a POST, it is that of the form."""
        path = "/" + quote(self.request.scope["path"].lstrip("/"))
        is_a_page = self.request.method == "GET" or path.startswith("/record/")
        return path if is_a_page else "/" + path.split("/")[1]

    def redirect(self, path: str, item: object = None, /, **parameters: object) -> Response:
        """Go on after a write. The known time is dropped, because it would hide that write."""
        as_known_now = {"known_at": None, "known_seq": None}
        return RedirectResponse(self.url(path, item, **parameters, **as_known_now), 303)

    def page(self, template: str, status: int = 200, /, **values: Any) -> Response:
        request = self.request
        shared = {
            "visit": self,
            "principal": getattr(request.state, "principal", None),
            "csrf": sessions.csrf_token(request.cookies.get(sessions.SESSION_COOKIE, "")),
        }
        response = HTMLResponse(render(template, self.language, shared | values), status)
        if self.get("lang"):
            sessions.set_cookie(request, response, sessions.LANGUAGE_COOKIE, self.language, _A_YEAR)
        return response


def _signed_in(request: Request) -> Visit:
    visit = Visit(request)
    visit.authenticate()
    for name in request.query_params.keys() - set(_TIME_AXES):
        # A misspelt axis would show the present to someone who asked for the past.
        for meant in get_close_matches(name.lower(), _TIME_AXES, n=1, cutoff=0.85):
            raise InputError("http.misspelt_parameter", field=name, meant=meant)
    return visit


SignedIn = Annotated[Visit, Depends(_signed_in)]


def _staff(visit: SignedIn) -> Visit:
    visit.principal.require_staff()
    return visit


async def _posted(visit: SignedIn) -> dict[str, str]:
    return (await sessions.checked_form(visit.request, sessions.SESSION_COOKIE)).texts


Staff = Annotated[Visit, Depends(_staff)]
Posted = Annotated[dict[str, str], Depends(_posted)]

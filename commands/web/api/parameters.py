"""The query parameters that routes share: the two time axes, and paging.

Both axes are fixed once for each request. The response's headers state them, and the link to the
next page repeats them, so that a list cannot change while it is read page by page.
"""

from collections.abc import Callable, Sequence
from difflib import get_close_matches
from functools import lru_cache
from typing import Annotated, Any
from urllib.parse import quote, urlencode

from fastapi import Depends, Query, Request, Response

from commands.facade import Ledger
from commands.presenting.as_of import AsOf, fix_times
from commands.presenting.lists import LISTS
from commands.queries.arguments import When
from commands.web.api.callers import Books
from commands.web.api.openapi import query_parameters
from commands.web.api.responses import json_response
from ledger.errors import InputError
from ledger.money import MAX_AMOUNT
from ledger.wording import Message

DEFAULT_LIMIT = 1_000
LARGEST_LIMIT = 10_000
_LISTS_CACHED = 4

ListQuery = Callable[..., Sequence[object]]

At = Annotated[
    str | None,
    Query(description="The time asked about, Jalali or ISO 8601. A date alone is that day's end."),
]
KnownAt = Annotated[str | None, Query(description="Leave out what was recorded after this time.")]
KnownSeq = Annotated[int | None, Query(description="Or after this position in the log.")]
Since = Annotated[str | None, Query(alias="from", description="The start of the period.")]
Offset = Annotated[int, Query(ge=0, le=MAX_AMOUNT)]
Limit = Annotated[int, Query(ge=1, le=LARGEST_LIMIT)]


async def _times(at: At = None, known_at: KnownAt = None, known_seq: KnownSeq = None) -> When:
    return When(at=at, known_at=known_at, known_seq=known_seq)


Times = Annotated[When, Depends(_times)]


async def refuse_unknown_parameters(request: Request) -> None:
    """Otherwise a misspelt `known_at` would silently give today's answer."""
    known = query_parameters(request.app, request.scope["route"].name)
    for name in request.query_params:
        if name not in known:
            close = get_close_matches(name, known, n=1)
            advice = (
                Message("http.did_you_mean", meant=close[0]) if close else Message("http.remove_it")
            )
            takes = list(known) or Message("http.none")
            raise InputError("http.unknown_parameter", field=name, advice=advice, known=takes)
        if len(request.query_params.getlist(name)) > 1 and not known[name]:
            raise InputError("http.parameter_twice", field=name)


def link_to_next(request: Request, **changes: object) -> dict[str, str]:
    """A link to this request with `changes`, where None removes a parameter.

    It has no host, so it also works behind a proxy.
    """
    given = request.query_params
    parameters = {name: given.getlist(name) for name in given} | changes
    query = urlencode({name: it for name, it in parameters.items() if it is not None}, doseq=True)
    # Use the raw path. If it were decoded, a code such as `a/../b` would lead to another account.
    path = quote(request.scope["raw_path"], safe="/%")
    return {"Link": f'<{path}?{query}>; rel="next"'}


def view_headers(at: str, known_seq: int) -> dict[str, str]:
    return {"Ledger-At": at, "Ledger-Known-Seq": str(known_seq)}


class _View:
    """The times are fixed at first use, so that it happens in the route's own thread."""

    def __init__(self, books: Ledger, asked: When) -> None:
        self._books, self._asked = books, asked
        self._fixed: AsOf | None = None

    @property
    def fixed(self) -> AsOf:
        self._fixed = self._fixed or fix_times(self._books, self._asked)
        return self._fixed

    @property
    def when(self) -> When:
        return self.fixed.when

    @property
    def headers(self) -> dict[str, str]:
        return view_headers(self.fixed.at.isoformat(), self.fixed.known_seq)

    def answer(self, result: object) -> Response:
        return json_response(result, self.headers)


async def _view(request: Request, when: Times) -> _View:
    definition = LISTS.get(request.scope["route"].name)
    return _View(request.app.state.books, definition.bounded(when) if definition else when)


View = Annotated[_View, Depends(_view)]


@lru_cache(maxsize=_LISTS_CACHED)
def _cached_list(query: ListQuery, _log_hash: str, /, **arguments: Any) -> Sequence[object]:
    """Cache a whole list for its later pages. With both axes fixed, it never changes.

    After a failover the same position may hold another event, so its hash is part of the key.
    """
    return query(**arguments)


class _Page:
    """One more row is fetched than is wanted, to show whether a next page exists."""

    def __init__(
        self,
        request: Request,
        books: Books,
        view: View,
        offset: Offset = 0,
        limit: Limit = DEFAULT_LIMIT,
    ) -> None:
        self._books = books
        self._request, self._view, self._offset, self._limit = request, view, offset, limit

    def fetch(self, query: ListQuery, **arguments: Any) -> Response:
        """For a query that takes `offset` and `limit`."""
        page = {"offset": self._offset, "limit": self._limit + 1}
        return self._answer(query(**arguments, **page, **self._view.when))

    def slice_of(self, query: ListQuery, **arguments: Any) -> Response:
        """For a query that can only give its whole list."""
        arguments |= self._view.when
        if self._offset:
            whole_list = _cached_list(
                query, self._books.hash_at(self._view.fixed.known_seq), **arguments
            )
        else:
            whole_list = query(**arguments)
        return self._answer(whole_list[self._offset : self._offset + self._limit + 1])

    def _answer(self, rows: Sequence[object]) -> Response:
        view, headers = self._view.fixed, self._view.headers
        if len(rows) > self._limit:
            pinned = {"at": view.at.isoformat(), "known_seq": view.known_seq, "known_at": None}
            headers |= link_to_next(self._request, offset=self._offset + self._limit, **pinned)
        return json_response(rows[: self._limit], headers)


Page = Annotated[_Page, Depends(_Page)]

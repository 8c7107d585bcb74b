"""A paged route for every declared list.

Both time axes are fixed once for each request. The response's headers state them, and the link to
the next page repeats them, so that a list cannot change while it is read page by page.
"""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache, partial
from typing import Annotated, Any, get_args

from fastapi import APIRouter, Depends, Query, Response

import commands
from commands.facade import Ledger
from commands.presenting.as_of import AsOf, fix_times
from commands.presenting.list_definition import ListDefinition, Parameter
from commands.presenting.lists import LISTS
from commands.web.api.callers import AccountFilter, Authenticated, NamedAccount, OwnAccount
from commands.web.api.downloads import Download
from commands.web.api.openapi import as_files
from commands.web.api.parameters import DEFAULT_LIMIT, Limit, Times, link_to_next, view_headers
from commands.web.responses import json_response
from ledger.money import MAX_AMOUNT

# An account comes only through a dependency that checks it against the token.
_ACCOUNT_BY_PLACE = {"subject": NamedAccount, "token": OwnAccount}
_TYPES: dict[object, Any] = {datetime: str, tuple: tuple[str, ...]}
_LISTS_CACHED = 4

ListQuery = Callable[..., Sequence[Any]]


@dataclass(frozen=True)
class _PageRequest:
    """One more row is fetched than is wanted, to show whether a next page exists."""

    caller: Authenticated
    offset: Annotated[int, Query(ge=0, le=MAX_AMOUNT)] = 0
    limit: Limit = DEFAULT_LIMIT

    def fetch(self, query: ListQuery, view: AsOf, /, **arguments: Any) -> Sequence[Any]:
        """For a query that takes `offset` and `limit`."""
        return query(**arguments, **view.when, offset=self.offset, limit=self.limit + 1)

    def slice_of(self, query: ListQuery, view: AsOf, /, **arguments: Any) -> Sequence[Any]:
        """For a query that can only give its whole list."""
        if self.offset:
            query = partial(_cached_list, query, self.caller.books.hash_at(view.known_seq))
        return query(**arguments, **view.when)[self.offset : self.offset + self.limit + 1]

    def answer(self, rows: Sequence[Any], view: AsOf) -> Response:
        headers = view_headers(*view)
        if len(rows) > self.limit:
            after = self.offset + self.limit
            headers |= link_to_next(self.caller.request, offset=after, **view.when, known_at=None)
        return json_response(rows[: self.limit], headers)


_Paging = Annotated[_PageRequest, Depends(_PageRequest)]


def create_router() -> APIRouter:
    router = APIRouter()
    for definition in LISTS.values():
        _add_route(router, definition)
    return router


def _add_route(router: APIRouter, definition: ListDefinition) -> None:
    names = [parameter.name for parameter in definition.parameters]
    if definition.readers == "holders" and "account" not in names:
        raise TypeError(f"{definition.name} has no `account` to keep a customer to its own rows")
    method = inspect.signature(getattr(Ledger, definition.name))
    takes_pages = {"offset", "limit"} <= method.parameters.keys()

    def answer(
        caller: Authenticated, page: _Paging, when: Times, download: Download, **arguments: Any
    ) -> Response:
        if definition.readers == "staff":
            caller.principal.require_staff()
        view = fix_times(caller.books, definition.bounded(when))
        if file := download.answer(definition.name, view, **arguments):
            return file
        fetch = page.fetch if takes_pages else page.slice_of
        rows = fetch(getattr(caller.books, definition.name), view, **arguments)
        if definition.staff_fields and not caller.principal.is_staff:
            rows = [replace(row, **dict.fromkeys(definition.staff_fields)) for row in rows]
        return page.answer(rows, view)

    # FastAPI reads a route's parameters, and so its OpenAPI, from the signature.
    *shared, _ = inspect.signature(answer).parameters.values()
    own = [_keyword_for(it) for it in definition.parameters if it.place != "terminal"]
    answer.__signature__ = inspect.Signature([*shared, *own])  # type: ignore[attr-defined]
    subjects = [f"/{{{it.name}:path}}" for it in definition.parameters if it.place == "subject"]
    [row] = get_args(method.return_annotation)
    row = getattr(commands, row) if isinstance(row, str) else row  # A lazy import is in quotes.
    router.add_api_route(
        f"/{definition.slug}{''.join(subjects)}",
        answer,
        name=definition.name,
        description=f"{definition.summary} {definition.remark}".strip(),
        response_model=list[row],  # type: ignore[valid-type]
        responses=as_files("xlsx", "csv"),
        tags=[definition.topic],
    )


@lru_cache(maxsize=_LISTS_CACHED)
def _cached_list(query: ListQuery, _log_hash: str, /, **arguments: Any) -> Sequence[Any]:
    """Cache a whole list for its later pages. With both axes fixed, it never changes.

    After a failover the same position may hold another event, so its hash is part of the key.
    """
    return query(**arguments)


def _keyword_for(parameter: Parameter) -> inspect.Parameter:
    if parameter.name == "account":
        return _keyword("account", _ACCOUNT_BY_PLACE.get(parameter.place, AccountFilter))
    kind = _TYPES.get(parameter.kind, parameter.kind)
    if parameter.place == "subject":
        return _keyword(parameter.name, kind)
    optional = kind | None if parameter.default is None else kind
    described = Annotated[optional, Query(alias=parameter.spelling, description=parameter.help)]  # type: ignore[valid-type]
    return _keyword(parameter.name, described).replace(default=parameter.default)


def _keyword(name: str, annotation: object) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=annotation)

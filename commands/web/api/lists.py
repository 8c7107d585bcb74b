"""A paged route for every declared list."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Annotated, Any, get_args

from fastapi import APIRouter, Query, Response

import commands
from commands.access.roles import Principal
from commands.facade import Ledger
from commands.presenting.list_definition import ListDefinition, Parameter
from commands.presenting.lists import LISTS
from commands.web.api.callers import AccountFilter, Books, Caller, NamedAccount, OwnAccount
from commands.web.api.downloads import Download
from commands.web.api.parameters import Page
from commands.web.api.responses import as_files

# An account comes only through a dependency that checks it against the token.
_ACCOUNT_BY_PLACE = {"subject": NamedAccount, "token": OwnAccount}
_TYPES: dict[object, Any] = {datetime: str, tuple: tuple[str, ...]}


def router_for_lists() -> APIRouter:
    router = APIRouter()
    for definition in LISTS.values():
        add_route(router, definition)
    return router


def add_route(router: APIRouter, definition: ListDefinition) -> None:
    names = [parameter.name for parameter in definition.parameters]
    if definition.readers == "holders" and "account" not in names:
        raise TypeError(f"{definition.name} has no `account` to keep a customer to its own rows")
    method = inspect.signature(getattr(Ledger, definition.name))
    takes_pages = {"offset", "limit"} <= method.parameters.keys()

    def answer(
        books: Ledger, caller: Principal, page: Page, download: Download, **arguments: Any
    ) -> Response:
        if definition.readers == "staff":
            caller.require_staff()
        if file := download.answer(definition.name, **arguments):
            return file
        query = getattr(books, definition.name)
        if definition.staff_fields and not caller.is_staff:
            query = _without(definition.staff_fields, query)
        return (page.fetch if takes_pages else page.slice_of)(query, **arguments)

    # FastAPI reads a route's parameters, and so its OpenAPI, from the signature.
    shared = map(_keyword, ("books", "caller", "page", "download"), (Books, Caller, Page, Download))
    offered = [it for it in definition.parameters if it.place != "terminal"]
    signature = inspect.Signature([*shared, *map(_keyword_for, offered)])
    answer.__signature__ = signature  # type: ignore[attr-defined]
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


def _without(fields: Sequence[str], query: Callable[..., Any]) -> Callable[..., list[Any]]:
    return lambda **arguments: [replace(row, **dict.fromkeys(fields)) for row in query(**arguments)]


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

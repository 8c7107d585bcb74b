"""The routes of statements."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from commands.presenting.statement_files import statements_as_of, statements_zip
from commands.web.api.callers import Authenticated, NamedAccount, language_of
from commands.web.api.downloads import Lang
from commands.web.api.openapi import as_files
from commands.web.api.parameters import Since, Times, view_headers
from commands.web.responses import file_response, json_response
from ledger.wording import Language
from projections.accounts.statements.rendering import FileFormat, render
from projections.accounts.statements.statement import Statement

router = APIRouter(tags=["Statements"])

CustomerCopy = Annotated[
    bool, Query(description="Leave out staff names, command ids and internal reasons.")
]


@router.get(
    "/statement/{account:path}", response_model=Statement, responses=as_files("xlsx", "csv", "html")
)
def statement(
    caller: Authenticated,
    account: NamedAccount,
    when: Times,
    since: Since = None,
    form: Annotated[Literal["json", FileFormat], Query(alias="format")] = "json",
    lang: Language = "en",
    customer_copy: CustomerCopy = False,
) -> Response:
    """Each movement with its cause and arithmetic, as JSON or as a file to download.

    For a customer's token, a file is always the customer's copy.
    """
    customer_copy |= form != "json" and not caller.principal.is_staff
    found = caller.books.statement(account, since=since, customer_copy=customer_copy, **when)
    headers = view_headers(found.until, found.known_seq)
    if form == "json":
        return json_response(found, headers)
    return file_response(render(found, form, lang), headers)


@router.get("/statements", response_class=Response, responses=as_files("zip"))
def statements(
    caller: Authenticated,
    when: Times,
    since: Since = None,
    form: Annotated[FileFormat, Query(alias="format")] = "xlsx",
    lang: Lang = None,
    customer_copy: CustomerCopy = False,
) -> Response:
    """A zip with a period's statement for every account. Not for customers."""
    caller.principal.require_staff()
    view = statements_as_of(caller.books, when)
    language = lang or language_of(caller.request)
    document = statements_zip(
        caller.books, form, language, since=since, customer_copy=customer_copy, **view.when
    )
    return file_response(document, view_headers(*view))

"""The routes of statements."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response

from commands.presenting.statement_files import statements_as_of, statements_zip
from commands.web.api.callers import Books, Caller, NamedAccount, language_of
from commands.web.api.downloads import Lang
from commands.web.api.parameters import Since, Times, view_headers
from commands.web.api.responses import as_files, file_response, json_response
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
    books: Books,
    caller: Caller,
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
    customer_copy |= form != "json" and not caller.is_staff
    found = books.statement(account, since=since, customer_copy=customer_copy, **when)
    headers = view_headers(found.until.isoformat(), found.known_seq)
    if form == "json":
        return json_response(found, headers)
    return file_response(render(found, form, lang), headers)


@router.get("/statements", response_class=Response, responses=as_files("zip"))
def statements(
    request: Request,
    books: Books,
    caller: Caller,
    when: Times,
    since: Since = None,
    form: Annotated[FileFormat, Query(alias="format")] = "xlsx",
    lang: Lang = None,
    customer_copy: CustomerCopy = False,
) -> Response:
    """A zip with a period's statement for every account. Not for customers."""
    caller.require_staff()
    view = statements_as_of(books, when)
    language = lang or language_of(request)
    document = statements_zip(
        books, form, language, since=since, customer_copy=customer_copy, **view.when
    )
    return file_response(document, view_headers(view.at.isoformat(), view.known_seq))

"""The console: server-rendered pages with no script, and nothing loaded from elsewhere."""

import logging
from collections.abc import Awaitable, Callable
from contextlib import suppress
from urllib.parse import urlencode

from fastapi import FastAPI, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import RedirectResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from commands.web.console.pages import (
    accounts,
    approvals,
    audit,
    calls,
    guide,
    limits,
    market,
    reconcile,
    record,
    reports,
    sign_in,
    stress,
    today,
    upload,
)
from commands.web.console.sessions import SESSION_COOKIE, ExpiredFormError, NotSignedInError
from commands.web.console.unsent_forms import address_of_form, back_to_form, typed_fields
from commands.web.console.visit import Visit
from commands.web.responses import PRIVATE_HEADERS, status_of
from ledger.errors import LedgerError, StorageError
from ledger.wording import Message

_READING = (today, accounts, limits, stress, market, reports, audit, reconcile, guide)
_WRITING = (sign_in, calls, record, upload, approvals)
ROUTERS = [page.router for page in (*_READING, *_WRITING)]

_HEADERS = PRIVATE_HEADERS | {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; font-src 'self'; img-src 'self'; "
        "form-action 'self'; frame-ancestors 'none'; base-uri 'none'"
    ),
    "Referrer-Policy": "same-origin",
}

_log = logging.getLogger(__name__)


def install(app: FastAPI) -> None:
    """Serve the console at every path that the app's own routes leave."""
    console = FastAPI(openapi_url=None)
    console.state = app.state
    for router in ROUTERS:
        console.include_router(router)
    console.add_exception_handler(NotSignedInError, _to_sign_in)
    console.add_exception_handler(ExpiredFormError, _expired_form)
    console.add_exception_handler(LedgerError, _error_page)
    console.add_exception_handler(HTTPException, _error_page)
    console.middleware("http")(_add_headers)
    app.mount("/static", StaticFiles(packages=[(__name__, "static")]))
    app.mount("/", console)


async def _add_headers(
    request: Request, respond: Callable[[Request], Awaitable[Response]]
) -> Response:
    response = await respond(request)
    response.headers.update(_HEADERS)
    return response


async def _to_sign_in(request: Request, _error: Exception) -> Response:
    if request.method == "GET":
        query = {"next": Visit(request).url_of_page()}
    elif request.url.path == "/sign-out":
        query = {"next": "/"}
    elif typed := await typed_fields(request):
        return sign_in.form(Visit(request), address_of_form(request), "http.session_ended", typed)
    else:
        query = {"next": address_of_form(request), "unsent": "yes"}
    return RedirectResponse(f"/sign-in?{urlencode(query)}", 303)


async def _expired_form(request: Request, error: Exception) -> Response:
    """The user may have signed in again in another tab since this form was opened."""
    if typed := await typed_fields(request):
        cookie, address = request.cookies[SESSION_COOKIE], address_of_form(request)
        with suppress(LedgerError, HTTPException):  # The new session may have another role.
            response = await run_in_threadpool(back_to_form, request, cookie, address, typed)
            response.status_code = 403
            return response
    return _error_page(request, error)


def _error_page(request: Request, error: Exception) -> Response:
    visit = Visit(request)
    status, detail = _status_and_detail(error)
    if status == 404 and not hasattr(request.state, "principal"):  # The path is unknown.
        with suppress(NotSignedInError, LedgerError):
            visit.authenticate()
    heading = f"error_{status if status in (403, 404, 413, 503) else 400}"
    return visit.page("error", status, heading=heading, detail=detail)


def _status_and_detail(error: Exception) -> tuple[int, object]:
    match error:
        case StorageError():
            _log.error("%s", error)  # It names the database, so it is logged and not shown.
            return 503, None
        case HTTPException(detail=Message()):
            return error.status_code, error.detail
        case HTTPException(status_code=404):
            return 404, Message("http.no_page")
        case HTTPException():  # The framework's own errors are in English.
            return error.status_code, Message("http.unreadable", cause=error.detail)
    return status_of(error), error

"""Coming back to a form that was sent after its session had ended.

What was typed travels in a hidden field of the sign-in page, so it is never in an address or on
the server's disk. The form is only shown again. Nothing is recorded until the user sends it anew.
"""

from contextlib import suppress
from urllib.parse import parse_qsl, urlencode, urlsplit

from fastapi import Request, Response
from fastapi.responses import RedirectResponse
from starlette.exceptions import HTTPException

from commands.web.console import sessions
from commands.web.console.pages.record import refilled_form
from commands.web.console.visit import Visit
from commands.web.request_bodies import MULTIPART, media_type_of

_COMMAND_FORMS = "/record/"

# A confirmation is not kept, because the books may have changed since its preview. The command's
# id is kept, so that a form which was in fact recorded earlier is not recorded twice.
_NOT_KEPT = ("csrf", "confirmed", "previewed_at", "with_dependents")


def address_of_form(request: Request) -> str:
    """The page that a form was sent from, with the notice that nothing was recorded."""
    return Visit(request).url_of_page(unsent="yes")


async def typed_fields(request: Request) -> str:
    """The fields of a command's form, URL-encoded. Files and other sites' forms are not kept."""
    is_own_page = request.headers.get("sec-fetch-site", "same-origin") == "same-origin"
    is_command = request.url.path.startswith(_COMMAND_FORMS) and media_type_of(request) != MULTIPART
    if is_own_page and is_command:
        with suppress(HTTPException):  # A form that is too large is not kept.
            fields = (await sessions.read_form(request)).items()
            return urlencode({name: it for name, it in fields if it and name not in _NOT_KEPT})
    return ""


def back_to_form(request: Request, cookie: str, address: str, typed: str) -> Response:
    """Show the page at `address` to the session `cookie`, with the `typed` fields filled in."""
    _, _, path, query, _ = urlsplit(address)
    if not (typed and path.startswith(_COMMAND_FORMS)):
        return RedirectResponse(address, 303)
    page = Request({**request.scope, "method": "GET", "path": path, "query_string": query.encode()})
    page.cookies[sessions.SESSION_COOKIE] = cookie
    visit = Visit(page)
    visit.authenticate()
    return refilled_form(visit, path.removeprefix(_COMMAND_FORMS), dict(parse_qsl(typed)))

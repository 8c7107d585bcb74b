"""The session cookie, and the CSRF check that a form came from the console's own page."""

import hmac

from fastapi import HTTPException, Request, Response
from starlette.datastructures import FormData

from commands.access.authentication import Authenticator
from commands.access.roles import Principal
from commands.web.request_bodies import MULTIPART, media_type_of, read_multipart
from ledger.wording import Message

SESSION_COOKIE, VISITOR_COOKIE, LANGUAGE_COOKIE = "session", "visitor", "lang"

LARGEST_UPLOAD = 10_000_000
LARGEST_FORM = 100_000


class NotSignedInError(Exception):
    pass


class ExpiredFormError(HTTPException):
    """The form was made for another session, or by another site."""


def authenticator_of(request: Request) -> Authenticator:
    authenticator: Authenticator = request.app.state.books.authenticator
    return authenticator


def principal_of(request: Request) -> Principal:
    cookie = request.cookies.get(SESSION_COOKIE)
    principal = authenticator_of(request).visitor(cookie) if cookie else None
    if principal is None:
        raise NotSignedInError
    request.state.principal = principal
    return principal


def set_cookie(request: Request, response: Response, name: str, value: str, seconds: int) -> None:
    # Lax, so that a link from a colleague opens signed in. No GET changes the books.
    is_secure = request.url.scheme == "https"
    response.set_cookie(name, value, seconds, httponly=True, samesite="lax", secure=is_secure)


def csrf_token(secret: str) -> str:
    return hmac.new(secret.encode(errors="replace"), b"console form", "sha256").hexdigest()


async def read_form(request: Request, largest: int = LARGEST_FORM) -> FormData:
    length, too_large = request.headers.get("content-length", ""), Message("http.form_too_large")
    if not length.isdecimal() or "transfer-encoding" in request.headers:
        raise HTTPException(411, Message("http.form_has_no_length"))
    if int(length) > largest:
        raise HTTPException(413, too_large)
    if media_type_of(request) == MULTIPART:
        return await read_multipart(request, largest, too_large)
    return await request.form(max_part_size=largest)


async def checked_form(request: Request, cookie: str, largest: int = LARGEST_FORM) -> FormData:
    """Read a form, and require that its CSRF token matches the secret in `cookie`."""
    form = await read_form(request, largest)
    secret, given = request.cookies.get(cookie), str(form.get("csrf", ""))
    if not secret or not hmac.compare_digest(
        csrf_token(secret).encode(), given.encode(errors="replace")
    ):
        await form.close()
        raise ExpiredFormError(403, Message("http.form_expired"))
    return form

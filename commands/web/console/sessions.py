"""The session cookie, and the CSRF check that a form came from the console's own page."""

import hmac
from typing import NamedTuple

from fastapi import HTTPException, Request, Response

from commands.web.request_bodies import MULTIPART, SentFile, media_type_of, read_multipart
from ledger.wording import Message

SESSION_COOKIE, VISITOR_COOKIE, LANGUAGE_COOKIE = "session", "visitor", "lang"

LARGEST_UPLOAD = 10_000_000
LARGEST_FORM = 100_000


class NotSignedInError(Exception):
    pass


class ExpiredFormError(HTTPException):
    """The form was made for another session, or by another site."""


class SentForm(NamedTuple):
    texts: dict[str, str]
    files: dict[str, SentFile]


def set_cookie(request: Request, response: Response, name: str, value: str, seconds: int) -> None:
    # Lax, so that a link from a colleague opens signed in. No GET changes the books.
    is_secure = request.url.scheme == "https"
    response.set_cookie(name, value, seconds, httponly=True, samesite="lax", secure=is_secure)


def csrf_token(secret: str) -> str:
    return hmac.new(secret.encode(errors="replace"), b"console form", "sha256").hexdigest()


async def read_form(request: Request, largest: int = LARGEST_FORM) -> dict[str, str | SentFile]:
    length, too_large = request.headers.get("content-length", ""), Message("http.form_too_large")
    if not length.isdecimal() or "transfer-encoding" in request.headers:
        raise HTTPException(411, Message("http.form_has_no_length"))
    if int(length) > largest:
        raise HTTPException(413, too_large)
    if media_type_of(request) == MULTIPART:
        return dict(await read_multipart(request, largest, too_large))
    form = await request.form(max_part_size=largest)
    return {name: str(text) for name, text in form.items()}


async def checked_form(request: Request, cookie: str, largest: int = LARGEST_FORM) -> SentForm:
    """Read a form, and require that its CSRF token matches the secret in `cookie`."""
    form = await read_form(request, largest)
    secret, given = request.cookies.get(cookie), str(form.get("csrf", ""))
    if not secret or not hmac.compare_digest(
        csrf_token(secret).encode(), given.encode(errors="replace")
    ):
        raise ExpiredFormError(403, Message("http.form_expired"))
    texts = {name: it.strip() for name, it in form.items() if isinstance(it, str)}
    # A browser sends a file with no name when none was chosen.
    files = {name: it for name, it in form.items() if isinstance(it, SentFile) and it.name}
    return SentForm(texts, files)

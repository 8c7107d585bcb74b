"""Signing in with an access token, and out."""

import re
import secrets

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import RedirectResponse

from commands.access.authentication import SESSION_SECONDS
from commands.web.console import sessions
from commands.web.console.demo_link import Invitation
from commands.web.console.sessions import SESSION_COOKIE, VISITOR_COOKIE
from commands.web.console.unsent_forms import back_to_form
from commands.web.console.visit import Posted, SignedIn, Visit
from ledger.errors import LedgerError

router = APIRouter()

_OWN_PAGE = re.compile(r"/(?![/\\])[!-~]*")
_LARGEST_FORM = 2 * sessions.LARGEST_FORM  # It may carry another form, encoded once more.


@router.get("/sign-in")
def sign_in_page(request: Request) -> Response:
    visit, query = Visit(request), request.query_params
    invitation: Invitation | None = request.app.state.invitation
    if invitation and (code := query.get("code")):
        return _by_invitation(visit, invitation, code)
    return form(visit, query.get("next", "/"), "http.session_ended" if "unsent" in query else None)


@router.post("/sign-in")
async def sign_in(request: Request) -> Response:
    visit = Visit(request)
    sent = await sessions.checked_form(request, VISITOR_COOKIE, _LARGEST_FORM)
    token, wanted, typed = (sent.texts.get(name, "") for name in ("token", "next", "typed"))
    response = await run_in_threadpool(_new_session, visit, token, wanted, typed)
    return response or form(visit, wanted, "access.sign_in_failed", typed)


@router.post("/sign-out")
def sign_out(visit: SignedIn, _form: Posted) -> Response:
    visit.books.authenticator.sign_out(visit.request.cookies[SESSION_COOKIE])
    response = RedirectResponse("/sign-in", 303)
    response.delete_cookie(SESSION_COOKIE)
    return response


def _by_invitation(visit: Visit, invitation: Invitation, code: str) -> Response:
    token = invitation.redeem(code)
    if token and (response := _new_session(visit, token, invitation.page)):
        return response
    if visit.books.authenticator.visitor(visit.request.cookies.get(SESSION_COOKIE, "")):
        return RedirectResponse(invitation.page, 303)  # The link was opened twice.
    return form(visit, invitation.page, "access.link_spent")


def _new_session(visit: Visit, token: str, wanted: str, typed: str = "") -> Response | None:
    """It ends the browser's earlier session, whose cookie is about to be overwritten."""
    cookie = visit.books.authenticator.sign_in(token)
    if cookie is None:
        return None
    if replaced := visit.request.cookies.get(SESSION_COOKIE):
        visit.books.authenticator.sign_out(replaced)
    address = wanted if _OWN_PAGE.fullmatch(wanted) else "/"
    try:
        response = back_to_form(visit.request, cookie, address, typed)
    except (LedgerError, HTTPException):  # The user is signed in. The page will show the error.
        response = RedirectResponse(address, 303)
    sessions.set_cookie(visit.request, response, SESSION_COOKIE, cookie, SESSION_SECONDS)
    return response


def form(visit: Visit, wanted: str, refusal: str | None = None, typed: str = "") -> Response:
    """The sign-in page. It leads on to `wanted`, and fills that page's form with `typed`."""
    secret = visit.request.cookies.get(VISITOR_COOKIE) or secrets.token_urlsafe(32)
    carried = {"csrf": sessions.csrf_token(secret), "next": wanted, "typed": typed}
    response = visit.page("sign_in", 401 if refusal else 200, carried=carried, refusal=refusal)
    sessions.set_cookie(visit.request, response, VISITOR_COOKIE, secret, SESSION_SECONDS)
    return response

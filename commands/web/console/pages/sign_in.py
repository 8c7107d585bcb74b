"""Signing in with an access token, and out."""

import re

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import RedirectResponse

from commands.access.authentication import SESSION_SECONDS
from commands.web.console import sessions
from commands.web.console.invitation import Invitation
from commands.web.console.sessions import SESSION_COOKIE, VISITOR_COOKIE
from commands.web.console.visit import Posted, Visit

router = APIRouter()

_OWN_PAGE = re.compile(r"/(?![/\\])[!-~]*")


@router.get("/sign-in")
def sign_in_page(request: Request) -> Response:
    invitation: Invitation | None = request.app.state.invitation
    if invitation and (code := request.query_params.get("code")):
        return _by_invitation(request, invitation, code)
    return _form(request, request.query_params.get("next", "/"))


@router.post("/sign-in")
async def sign_in(request: Request) -> Response:
    form = await sessions.checked_form(request, VISITOR_COOKIE)
    token, wanted = str(form.get("token", "")).strip(), str(form.get("next", ""))
    response = await run_in_threadpool(_new_session, request, token, wanted)
    return response or _form(request, wanted, "access.sign_in_failed")


@router.post("/sign-out")
def sign_out(request: Request, _form: Posted) -> Response:
    sessions.authenticator_of(request).sign_out(request.cookies[SESSION_COOKIE])
    response = RedirectResponse("/sign-in", 303)
    response.delete_cookie(SESSION_COOKIE)
    return response


def _by_invitation(request: Request, invitation: Invitation, code: str) -> Response:
    token = invitation.redeem(code)
    if token and (response := _new_session(request, token, invitation.page)):
        return response
    if sessions.authenticator_of(request).visitor(request.cookies.get(SESSION_COOKIE, "")):
        return RedirectResponse(invitation.page, 303)  # the link opened itself, and was clicked too
    return _form(request, invitation.page, "access.link_spent")


def _new_session(request: Request, token: str, wanted: str) -> Response | None:
    authenticator = sessions.authenticator_of(request)
    cookie = authenticator.sign_in(token)
    if cookie is None:
        return None
    if replaced := request.cookies.get(SESSION_COOKIE):  # nobody could sign out of it any more
        authenticator.sign_out(replaced)
    response = RedirectResponse(wanted if _OWN_PAGE.fullmatch(wanted) else "/", 303)
    sessions.set_cookie(request, response, SESSION_COOKIE, cookie, SESSION_SECONDS)
    return response


def _form(request: Request, wanted: str, refusal: str | None = None) -> Response:
    secret = request.cookies.get(VISITOR_COOKIE) or sessions.new_visitor_secret()
    values = {"csrf": sessions.csrf_token(secret), "wanted": wanted, "refusal": refusal}
    response = Visit(request).page("sign_in", 401 if refusal else 200, **values)
    sessions.set_cookie(request, response, VISITOR_COOKIE, secret, SESSION_SECONDS)
    return response

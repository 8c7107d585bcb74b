"""Forms that record one command each."""

from collections.abc import Mapping
from typing import Any
from uuid import uuid4

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import RedirectResponse

from commands.web.console.forms import CHOICES, FORMS, command_from
from commands.web.console.visit import Posted, SignedIn, Visit
from ledger.errors import BatchError, InputError
from ledger.times import day_of, format_time

router = APIRouter()


@router.get("/record")
def forms(visit: SignedIn) -> Response:
    visit.principal.require_writer()
    return _page(visit, 200, None, {})


@router.post("/record/{kind}")
def record(visit: SignedIn, kind: str, form: Posted) -> Response:
    visit.principal.require_command(kind)
    if kind not in FORMS:
        raise HTTPException(404, "there is no such form.")
    is_preview = kind == "close_day" and not form.get("confirmed")
    try:
        command = command_from(kind, form)
        applied = visit.books.apply([command], dry_run=is_preview, actor=visit.principal.name)
    except InputError as error:
        cause = error.problems[0].error if isinstance(error, BatchError) else error
        return _page(visit, 400, kind, form, problem=str(cause))
    if is_preview:
        return _close_preview(visit, command, form)
    return RedirectResponse(visit.url("/record", done=applied.sequence), 303)


def _page(
    visit: Visit, status: int, refused: str | None, given: Mapping[str, str], problem: str = ""
) -> Response:
    at, symbols = visit.ask(lambda it: (it.at, it.market.symbols_trading(day_of(it.at))))
    # An id is made with each form, so a form that is sent twice is recorded once.
    values = {kind: {"id": f"console-{uuid4()}", "at": format_time(at)} for kind in FORMS}
    if refused:
        values[refused] |= {name: text for name, text in given.items() if name != "id"}
    allowed = {kind: fields for kind, fields in FORMS.items() if visit.principal.may_run(kind)}
    shown = {"forms": allowed, "values": values, "choices": CHOICES, "symbols": symbols}
    return visit.page("record", status, **shown, refused=refused, problem=problem)


def _close_preview(visit: Visit, command: dict[str, Any], form: Mapping[str, str]) -> Response:
    prices = [
        (symbol, visit.books.price(symbol, at=command["at"]), price)
        for symbol, price in command.get("prices", {}).items()
    ]
    return visit.page("close_preview", at=command["at"], prices=prices, form=form)

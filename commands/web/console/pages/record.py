"""Recording one command: its form, the preview of its effect, and the notice that it is done."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from fastapi import APIRouter, HTTPException, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import RedirectResponse

from commands.models import Cancel, CloseDay, Command
from commands.query_arguments import checked_symbol
from commands.web.console.forms.cancelling import dependents_named_in, with_dependents_of
from commands.web.console.forms.filled_form import (
    WHOLE_FORM,
    FilledForm,
    first_cause,
    new_id,
    typed_as,
)
from commands.web.console.forms.groups import ROUTINE, forms_for
from commands.web.console.forms.suggestions import Suggestions
from commands.web.console.visit import Posted, SignedIn, Visit
from commands.writing.lines_and_results import Applied, Held
from commands.writing.parsing import parse_command
from ledger.commands import MODELS
from ledger.errors import InputError
from ledger.products import BUILT_IN_EDITIONS, built_in_terms
from ledger.times import datetime_of, format_time, now
from ledger.wording import Message
from projections.audit.event_details import EventDetails

router = APIRouter()

# These buttons show the form again and record nothing. They are not fields of the command.
_EDITS = ("edit", "find", "pick", "more")
_BLANK_ROWS = 3
_DEPENDENTS_SHOWN = 50


@router.get("/record")
def forms(visit: SignedIn) -> Response:
    visit.principal.require_writer()
    return visit.page("record", groups=forms_for(visit.principal))


@router.get("/record/{kind}")
def blank_form(visit: SignedIn, kind: str) -> Response:
    """The address may fill in any field. Its `at` is a time axis, so `time` fills in `at`."""
    _require_form(visit, kind)
    given = dict(visit.request.query_params)
    form = FilledForm(kind, given | {"id": new_id(), "at": _time_offered(visit)}, visit.language)
    if kind == "set_terms" and (edition := visit.get("edition")):
        form.typed |= _terms_as_typed(visit, checked_symbol(edition))
    if kind == "set_approvals":
        form.typed |= _policy_as_typed(visit)
    done = visit.get("done")
    return _form_page(visit, form, done=visit.books.details_of_command(done) if done else None)


@router.post("/record/{kind}")
async def record(visit: SignedIn, kind: str, sent: Posted) -> Response:
    _require_form(visit, kind)
    if sent.keys().isdisjoint(_EDITS):
        return await visit.queue_write(lambda: _record(visit, kind, sent))
    return await run_in_threadpool(_edit, visit, kind, sent)


def refilled_form(visit: Visit, kind: str, typed: Mapping[str, str]) -> Response:
    _require_form(visit, kind)
    return _form_page(visit, FilledForm(kind, {"id": new_id(), **typed}, visit.language))


def _require_form(visit: Visit, kind: str) -> None:
    visit.principal.require_command(kind)
    if kind not in MODELS:
        raise HTTPException(404, Message("http.no_form"))


def _edit(visit: Visit, kind: str, sent: Mapping[str, str]) -> Response:
    path, _, code = sent.get("pick", "").partition("=")
    form = FilledForm(kind, {**sent, path: code}, visit.language)
    blank_rows = 4 * _BLANK_ROWS if "more" in sent else _BLANK_ROWS
    return _form_page(visit, form, sought=sent.get("find"), blank_rows=blank_rows)


def _record(visit: Visit, kind: str, sent: Mapping[str, str]) -> Response:
    form = FilledForm(kind, sent, visit.language)
    command = form.command()
    if form.problems:
        return _form_page(visit, form, 400)
    command.setdefault("at", sent.get("previewed_at") or _time_of_sending(visit, command["id"]))
    try:
        parsed, at = _parsed(command)
        if isinstance(parsed, Cancel) and "with_dependents" in sent:
            return _cancel_with_dependents(visit, form, parsed, at)
        is_preview = "confirmed" not in sent and (
            "preview" in sent or _needs_preview(visit, kind, at)
        )
        applied = visit.books.apply([parsed], dry_run=is_preview, actor=visit.principal.name)
    except InputError as error:
        form.refuse(error)
        if first_cause(error).code == "batch.id_reused":
            form.problems[WHOLE_FORM], form.typed["id"] = [InputError("field.form_used")], new_id()
        dependents = _first_few(visit, dependents_named_in(error))
        return _form_page(visit, form, 400, dependents=dependents)
    if is_preview and not applied.duplicates:
        return _preview_page(visit, form, parsed, at, applied)
    return _next_page(visit, form, applied)


def _is_fees_and_caps(form: FilledForm) -> bool:
    """Whether this is the short form of the terms, to which a new ledger's checklist leads."""
    return form.kind == "set_terms" and form.typed.get("only") == "fees_and_caps"


def _cancel_with_dependents(
    visit: Visit, form: FilledForm, first: Cancel, at: datetime
) -> Response:
    actor = visit.principal.name
    found = with_dependents_of(visit.books, first, actor)
    is_as_seen = "confirmed" in form.typed and form.typed["with_dependents"] == found.digest
    if is_as_seen or found.effect.duplicates:
        return _next_page(visit, form, visit.books.apply(found.batch, actor=actor))
    form.typed["with_dependents"] = found.digest
    return _preview_page(visit, form, first, at, found.effect, found.dependents)


def _first_few(visit: Visit, ids: Sequence[str]) -> tuple[list[EventDetails], int] | None:
    """The details of the first few commands, and the count of all of them."""
    shown = filter(None, map(visit.books.details_of_command, ids[:_DEPENDENTS_SHOWN]))
    return (list(shown), len(ids)) if ids else None


def _next_page(visit: Visit, form: FilledForm, applied: Applied) -> Response:
    if isinstance(applied, Held):
        return visit.redirect("/approvals", applied.proposal)
    if _is_fees_and_caps(form):
        return RedirectResponse(visit.url("/"), 303)
    if form.kind in ("approve", "reject"):
        return visit.redirect("/approvals", form.typed["target"])
    return visit.redirect("/record", form.kind, done=form.typed["id"])


def _parsed(command: Mapping[str, Any]) -> tuple[Command, datetime]:
    parsed = parse_command(command)
    try:
        return parsed, datetime_of(parsed.instant())
    except InputError as error:
        error.field = "at"
        raise


def _needs_preview(visit: Visit, kind: str, at: datetime) -> bool:
    """A command dated before the last close restates a day that customers may have seen."""
    last_close = visit.books.last_close()
    return kind not in ROUTINE or (last_close is not None and at <= last_close)


def _time_of_sending(visit: Visit, command_id: str | None) -> str:
    """Now, or the time when this form was first sent, so that a repeat is the same command."""
    at = visit.books.time_of_command(command_id or "") or now()
    return datetime_of(at).isoformat()


def _time_offered(visit: Visit) -> str:
    """The time being viewed. A form that targets another command starts empty, meaning now."""
    is_then = visit.get("at") and not visit.get("target")
    return visit.get("time") or (format_time(visit.as_of.at) if is_then else "")


def _terms_as_typed(visit: Visit, edition: str) -> dict[str, str]:
    """With their amendments, which new terms would otherwise undo."""
    recorded = visit.books.terms(edition)
    if recorded is None and edition not in BUILT_IN_EDITIONS:
        return {}
    terms = visit.books.amended_terms(edition) if recorded else built_in_terms(edition)
    return typed_as(terms.model_dump(mode="json"), "terms")


def _policy_as_typed(visit: Visit) -> dict[str, str]:
    policy = visit.books.policy()
    if policy is None:
        return {}
    ticked = {f"types.{kind}": "on" for kind in policy.types}
    withdrawals = typed_as(policy.withdrawals_over, "withdrawals_over")
    return ticked | withdrawals | typed_as(policy.effects_over, "effects_over")


def _form_page(
    visit: Visit, form: FilledForm, status: int = 200, *, sought: str | None = None, **values: Any
) -> Response:
    shown = {
        "done": None,
        "dependents": None,
        "blank_rows": _BLANK_ROWS,
        "is_routine": form.kind in ROUTINE,
        "is_locked": visit.books.is_locked(),
    }
    template = "fees_and_caps" if _is_fees_and_caps(form) else "form"
    return visit.page(
        template, status, form=form, suggested=Suggestions(visit, form, sought), **shown | values
    )


def _preview_page(
    visit: Visit,
    form: FilledForm,
    command: Command,
    at: datetime,
    effect: Applied,
    dependents: Sequence[str] = (),
) -> Response:
    prices = None
    if isinstance(command, CloseDay):
        prices = visit.books.closing_prices(command.prices, command.open_interest, at=at)
    target = getattr(command, "target", None)
    # The time is pinned, so that what is confirmed is what was seen.
    again = {name: text for name, text in form.typed.items() if name != "preview"}
    return visit.page(
        "preview",
        command=command,
        at=at,
        target=visit.books.details_of_command(target) if target else None,
        dependents=_first_few(visit, dependents),
        effect=effect,
        prices=prices,
        again=again | {"previewed_at": at.isoformat()},
    )

"""Margin calls: those that are unmet, the notices to send, and the life of one call."""

from collections.abc import Mapping

from fastapi import APIRouter, Response

from commands.query_arguments import When, whole_number
from commands.web.console.forms.filled_form import first_cause, new_id
from commands.web.console.visit import Posted, Staff, Visit
from commands.writing.lines_and_results import Held
from ledger.errors import InputError, NotFoundError
from ledger.times import datetime_of, now

router = APIRouter()


@router.get("/calls")
def calls(visit: Staff) -> Response:
    rows = visit.rows(lambda page: visit.books.pressing_calls(page, **visit.when))
    return visit.page("calls", rows=rows)


@router.get("/calls/notices")
def notices(visit: Staff) -> Response:
    return _notices_page(visit, visit.when, {})


@router.post("/calls/notices")
async def mark_as_sent(visit: Staff, sent: Posted) -> Response:
    visit.principal.require_command("notify_call")
    return await visit.queue_write(lambda: _mark_as_sent(visit, sent))


@router.get("/calls/{number}")
def call(visit: Staff, number: str) -> Response:
    books, when, sequence = visit.books, visit.when, whole_number(number)
    issue = books.details_of_event(sequence, **when)
    if issue is None or issue.account is None:
        raise NotFoundError("http.no_event", field="sequence", sequence=sequence)
    steps = books.call_history(issue.account, call=sequence, **when)
    # List the call first, so that it carries its account's shortfall if it is unmet.
    later = books.margin_calls(issue.account, since=issue.event.at, **when)
    [found] = (each for each in later if each.sequence == sequence)
    return visit.page("call", call=found, steps=steps)


def _notices_page(
    visit: Visit, listed: When, typed: Mapping[str, str], problem: InputError | None = None
) -> Response:
    found = visit.books.call_notices(**listed)
    return visit.page(
        "call_notices",
        400 if problem else 200,
        rows=visit.rows_of(found),
        count=len(found),
        listed=listed,
        typed={"id": new_id(), **typed},
        problem=problem,
    )


def _mark_as_sent(visit: Visit, sent: Mapping[str, str]) -> Response:
    """Notify the calls that the page listed, but not any that has been notified or met since."""
    books = visit.books
    listed = When(at=sent.get("listed_at"), known_seq=whole_number(sent.get("listed_seq", "")))
    seen = {notice.sequence for notice in books.call_notices(**listed)}
    at = sent.get("time") or datetime_of(now()).isoformat()
    shared = {"type": "notify_call", "at": at, "channel": sent.get("channel")}
    shared["reference"] = sent.get("reference") or None
    try:
        batch = [
            shared | {"id": f"{sent.get('id')}-{notice.sequence}", "account": notice.account}
            for notice in books.call_notices(at=at)
            if notice.sequence in seen
        ]
        applied = books.apply(batch, actor=visit.principal.name)
    except InputError as error:
        return _notices_page(visit, listed, sent, first_cause(error))
    if isinstance(applied, Held):
        return visit.redirect("/approvals", applied.proposal)
    return visit.redirect("/calls/notices", done=applied.applied)

"""The log, single events, restatements, the latest checkpoint and the access log."""

from typing import Any

from fastapi import APIRouter, Response

from commands.internal_queries.console import Page
from commands.query_arguments import whole_number
from commands.web.console.visit import SignedIn, Staff
from ledger.errors import NotFoundError

router = APIRouter()


@router.get("/audit")
def audit(visit: Staff) -> Response:
    rows = visit.rows(lambda page: visit.books.newest_events(page, **visit.when))
    folder, latest = visit.books.checkpoints, visit.books.own_checkpoint()
    # Comparing hashes every event that the checkpoint covers, so it is done on request.
    is_compared = latest.file and visit.get("compare")
    status = visit.books.latest_checkpoint(folder) if folder and is_compared else None
    return visit.page("audit", rows=rows, status=status, latest=latest)


@router.get("/audit/restatements")
def restated(visit: Staff) -> Response:
    def fetch(page: Page) -> list[Any]:
        return visit.books.corrections(
            visit.get("account"),
            page,
            since=visit.get("from"),
            before_at=visit.get("before_at"),
            before_seq=visit.number("before_seq"),
            at=visit.get("to"),
            known_seq=visit.as_of.known_seq,
        )

    has_a_period = visit.get("to") or visit.books.is_locked()
    return visit.page("restatements", rows=visit.rows(fetch) if has_a_period else None)


@router.get("/events/{number}")
def event(visit: SignedIn, number: str) -> Response:
    sequence = whole_number(number)
    found = visit.books.details_of_event(sequence, **visit.when)
    if found and (visit.principal.is_staff or found.account == visit.principal.account):
        return visit.page("event", details=found)
    raise NotFoundError("http.no_event", field="sequence", sequence=sequence)


@router.get("/audit/access")
def access(visit: Staff) -> Response:
    # Use the times as requested. A position in the log is too coarse for events outside the log.
    found = visit.books.access_log(
        name=visit.get("name"), since=visit.get("from"), **visit.requested_times()
    )
    return visit.page("access", rows=visit.rows_of(found[::-1]))

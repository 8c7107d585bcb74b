"""Who was given and denied access."""

from fastapi import APIRouter, Response

from commands.web.console.visit import Staff

router = APIRouter()


@router.get("/audit/access")
def access(visit: Staff) -> Response:
    # Use the times as requested. A position in the log is too coarse for events outside the log.
    found = visit.books.access_log(
        name=visit.get("name"), since=visit.get("from"), **visit.requested_times
    )
    return visit.page("access", rows=visit.rows_of(found[::-1]))

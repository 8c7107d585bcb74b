"""The route that follows the log."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from commands.web.api.callers import AccountFilter, Authenticated
from commands.web.api.parameters import DEFAULT_LIMIT, KnownAt, KnownSeq, Limit, link_to_next
from commands.web.responses import json_response
from projections.audit.feed import LoggedEvent

router = APIRouter(tags=["Audit"])


@router.get("/events", response_model=list[LoggedEvent])
def events(
    caller: Authenticated,
    account: AccountFilter,
    after: Annotated[int, Query(ge=0, description="The last position already seen.")] = 0,
    after_hash: Annotated[
        str | None, Query(description="That event's hash. A log that has lost it answers 409.")
    ] = None,
    limit: Limit = DEFAULT_LIMIT,
    known_at: KnownAt = None,
    known_seq: KnownSeq = None,
) -> Response:
    """The events after a position, as recorded. There is always a next link: poll it."""
    found = caller.books.events(
        after,
        after_hash=after_hash,
        account=account,
        limit=limit,
        known_at=known_at,
        known_seq=known_seq,
    )
    if found:
        after, after_hash = found[-1].sequence, found[-1].hash
    return json_response(found, link_to_next(caller.request, after=after, after_hash=after_hash))

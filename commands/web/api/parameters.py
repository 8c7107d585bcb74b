"""The query parameters that routes share, and the headers that state what a response covers."""

from datetime import datetime
from difflib import get_close_matches
from typing import Annotated
from urllib.parse import quote, urlencode

from fastapi import Depends, Query, Request

from commands.query_arguments import When
from commands.web.api.openapi import query_parameters
from ledger.errors import InputError
from ledger.wording import Message

DEFAULT_LIMIT = 1_000
LARGEST_LIMIT = 10_000

At = Annotated[
    str | None,
    Query(description="The time asked about, Jalali or ISO 8601. A date alone is that day's end."),
]
KnownAt = Annotated[str | None, Query(description="Leave out what was recorded after this time.")]
KnownSeq = Annotated[int | None, Query(description="Or after this position in the log.")]
Since = Annotated[str | None, Query(alias="from", description="The start of the period.")]
Limit = Annotated[int, Query(ge=1, le=LARGEST_LIMIT)]
IsDryRun = Annotated[bool, Query(description="Check everything; write nothing.")]
Restate = Annotated[str | None, Query(description="Why a locked period may change.")]


async def _times(at: At = None, known_at: KnownAt = None, known_seq: KnownSeq = None) -> When:
    return When(at=at, known_at=known_at, known_seq=known_seq)


Times = Annotated[When, Depends(_times)]


async def refuse_unknown_parameters(request: Request) -> None:
    """Otherwise a misspelt `known_at` would silently give today's answer."""
    known = query_parameters(request.app, request.scope["route"].name)
    for name in request.query_params:
        if name not in known:
            close = get_close_matches(name, known, n=1)
            advice = (
                Message("http.did_you_mean", meant=close[0]) if close else Message("http.remove_it")
            )
            takes = list(known) or Message("http.none")
            raise InputError("http.unknown_parameter", field=name, advice=advice, known=takes)
        if len(request.query_params.getlist(name)) > 1 and not known[name]:
            raise InputError("http.parameter_twice", field=name)


def link_to_next(request: Request, **changes: object) -> dict[str, str]:
    """A link to this request with `changes`, where None removes a parameter.

    It has no host, so it also works behind a proxy.
    """
    given = request.query_params
    parameters = {name: given.getlist(name) for name in given} | changes
    query = urlencode({name: it for name, it in parameters.items() if it is not None}, doseq=True)
    # Use the raw path. If it were decoded, a code such as `a/../b` would lead to another account.
    path = quote(request.scope["raw_path"], safe="/%")
    return {"Link": f'<{path}?{query}>; rel="next"'}


def view_headers(at: datetime, known_seq: int) -> dict[str, str]:
    return {"Ledger-At": at.isoformat(), "Ledger-Known-Seq": str(known_seq)}

"""The route that applies commands."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from commands.access.roles import Principal
from commands.web.api.bodies import JSON, JSON_LINES, read_body, splitter_for
from commands.web.api.callers import Books, Caller, Credentials, authenticated
from commands.web.api.responses import json_response
from commands.writing.lines_and_results import Applied, Held, Line, Preview
from commands.writing.parsing import parse_command
from ledger.errors import InputError
from projections.compliance.findings import Finding

router = APIRouter(tags=["Commands"])

_MOST_UNREADABLE = 100  # an error lists no more than this many
_COMMAND = {"$ref": "#/components/schemas/Command"}

# Declared by hand: given a body parameter, FastAPI would read it before the token is checked.
_REQUEST_BODY = {
    "required": True,
    "content": {
        JSON: {"schema": {"oneOf": [_COMMAND, {"type": "array", "items": _COMMAND}]}},
        JSON_LINES: {"schema": {"type": "string", "description": "One command on each line."}},
    },
}


@dataclass(frozen=True)
class DryRun(Preview):
    """The findings that a batch would raise, and whose cash or status it would change."""

    findings: list[Finding]  # OpenAPI cannot resolve `Preview`'s forward reference


@router.post(
    "/commands",
    response_model=Applied | DryRun,
    responses={202: {"model": Held, "description": "Held until a second person approves it."}},
    openapi_extra={"requestBody": _REQUEST_BODY},
)
async def apply(
    request: Request,
    books: Books,
    caller: Caller,
    credentials: Credentials,
    dry_run: Annotated[bool, Query(description="Check everything; write nothing.")] = False,
    restate: Annotated[str | None, Query(description="Why a locked period may change.")] = None,
) -> Response:
    """Record one command or a batch: all of it or nothing. Sending it again is safe.

    A dry run also gives the findings it would raise, and the accounts that it would change.
    """
    caller.require_writer()
    split, body = splitter_for(request), await read_body(request)

    def write() -> Applied:
        authenticated(books, credentials)  # it may have been revoked while the request waited
        lines = list(_permitted(split(body), caller))
        return books.apply_lines(lines, actor=caller.name, dry_run=dry_run, restate=restate)

    applied = await request.app.state.writes.run(write)
    return json_response(applied, status=202 if isinstance(applied, Held) else 200)


def _permitted(lines: Iterator[Line], caller: Principal) -> Iterator[Line]:
    """Check each command's permission. An unreadable line is yielded as its error, to be listed."""
    unreadable = 0
    for number, source in lines:
        try:
            command = parse_command(source)
        except InputError as error:
            yield number, error
            if (unreadable := unreadable + 1) == _MOST_UNREADABLE:
                return
        else:
            caller.require_command(command.type)
            yield number, command

"""The route that applies commands."""

from collections.abc import Iterator
from dataclasses import dataclass

from fastapi import APIRouter, Response

from commands.access.roles import Principal
from commands.web.api.bodies import COMMANDS_BODY, read_lines
from commands.web.api.callers import Authenticated
from commands.web.api.parameters import IsDryRun, Restate
from commands.web.responses import json_response
from commands.writing.lines_and_results import Applied, Held, Line, Preview
from commands.writing.parsing import parse_command
from ledger.errors import InputError
from projections.compliance.findings import Finding

router = APIRouter(tags=["Commands"])

_MOST_UNREADABLE = 100  # An error lists no more than this many.


@dataclass(frozen=True)
class DryRun(Preview):
    """The findings that a batch would raise, and whose cash or status it would change."""

    findings: list[Finding]  # OpenAPI cannot resolve `Preview`'s forward reference


@router.post(
    "/commands",
    response_model=Applied | DryRun,
    responses={202: {"model": Held, "description": "Held until a second person approves it."}},
    openapi_extra={"requestBody": COMMANDS_BODY},
)
async def apply(
    caller: Authenticated, dry_run: IsDryRun = False, restate: Restate = None
) -> Response:
    """Record one command or a batch: all of it or nothing. Sending it again is safe.

    A dry run also gives the findings it would raise, and the accounts that it would change.
    """
    principal = caller.principal
    principal.require_writer()
    sent = await read_lines(caller.request)

    def write() -> Applied:
        lines = list(_permitted(sent, principal))
        return caller.books.apply_lines(
            lines, actor=principal.name, dry_run=dry_run, restate=restate
        )

    applied = await caller.queue_write(write)
    return json_response(applied, status=202 if isinstance(applied, Held) else 200)


def _permitted(lines: Iterator[Line], principal: Principal) -> Iterator[Line]:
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
            principal.require_command(command.type)
            yield number, command

"""The routes that read a file: importing it, and reconciling with it."""

from typing import Annotated, Any, get_origin

from fastapi import APIRouter, Depends, Query, Request, Response
from pydantic import BaseModel, Field, create_model
from starlette.concurrency import run_in_threadpool

from commands.imports.kinds import ImportKind
from commands.imports.reconciling import Reconciliation
from commands.imports.report import ImportReport
from commands.imports.tables.options import TEXT_SETTINGS, ReadOptions
from commands.web.api.callers import Books, Caller, Credentials, authenticated
from commands.web.api.parameters import Times, view_headers
from commands.web.api.responses import json_response
from commands.web.api.uploads import REQUEST_BODY, Upload, read_upload
from commands.web.request_bodies import temporary_file

router = APIRouter(tags=["Files"])

_SKIP = "Products whose rows to leave out, with commas between them. `options` is all options."
_SAVE_AS = "A name under which to keep these options for later files with this header."
_REPLACE = "Why the rows that a re-issued file drops or changes are to be cancelled."
_PAIRS = "Lines of `field=value`."


def _as_parameter(name: str) -> Any:
    setting = ReadOptions.model_fields[name]
    if get_origin(setting.annotation) is dict:
        return str | None, Field(None, description=_PAIRS)
    return Annotated[setting.annotation | None, Field(None)]  # type: ignore[operator]


_ReadParameters: type[BaseModel] = create_model(
    "ReadParameters", **{name: _as_parameter(name) for name in TEXT_SETTINGS}
)
Reader = Annotated[BaseModel, Depends(_ReadParameters)]


def _options(upload: Upload, reader: BaseModel) -> ReadOptions:
    given = {name: str(value) for name, value in reader if value is not None}
    return ReadOptions.from_mapping(upload.mapping).with_text(given)


@router.post(
    "/imports/{kind}",
    response_model=ImportReport,
    responses={202: {"model": ImportReport, "description": "It waits for a second person."}},
    openapi_extra={"requestBody": REQUEST_BODY},
)
async def import_file(
    request: Request,
    books: Books,
    caller: Caller,
    credentials: Credentials,
    kind: ImportKind,
    reader: Reader,
    dry_run: Annotated[bool, Query(description="Check everything; write nothing.")] = False,
    name: Annotated[str | None, Query(description="The file's name for the log.")] = None,
    correct: Annotated[str | None, Query(description="Why what differs may be replaced.")] = None,
    restate: Annotated[str | None, Query(description="Why a locked period may change.")] = None,
    again: Annotated[bool, Query(description="Book cancelled or re-read rows.")] = False,
    replace: Annotated[str | None, Query(description=_REPLACE)] = None,
    keep: Annotated[
        bool, Query(description="Keep what a re-issued file drops or changes.")
    ] = False,
    skip: Annotated[str, Query(description=_SKIP)] = "",
    save_as: Annotated[str | None, Query(description=_SAVE_AS)] = None,
) -> Response:
    """Record what a file holds and the ledger lacks: all of it or nothing."""
    caller.require_command("record_import")
    upload = await read_upload(request)

    def write() -> ImportReport:
        authenticated(books, credentials)  # it may have been revoked while the request waited
        with temporary_file(upload.content) as path:
            return books.import_file(
                kind,
                path,
                name=name or upload.name,
                options=_options(upload, reader),
                correct=correct,
                restate=restate,
                again=again,
                replace=replace,
                keep=keep,
                skip=skip,
                save_as=save_as,
                dry_run=dry_run,
                actor=caller.name,
            )

    report = await request.app.state.writes.run(write)
    return json_response(report, status=202 if report.proposal else 200)


@router.post(
    "/reconcile", response_model=Reconciliation, openapi_extra={"requestBody": REQUEST_BODY}
)
async def reconcile(
    request: Request,
    books: Books,
    caller: Caller,
    credentials: Credentials,
    reader: Reader,
    when: Times,
    partial: Annotated[bool, Query(description="Only the accounts that the file names.")] = False,
    skip: Annotated[str, Query(description=_SKIP)] = "",
    save_as: Annotated[str | None, Query(description=_SAVE_AS)] = None,
    record: Annotated[bool, Query(description="If there is no break, say so in the log.")] = False,
) -> Response:
    """Compare a clearing house's report with the books. Breaks are an answer, not an error."""
    caller.require_staff()
    if save_as is not None:
        caller.require_command("save_layout")
    if record:
        caller.require_command("record_import")
    upload = await read_upload(request)

    def compare() -> Reconciliation:
        authenticated(books, credentials)  # it may have been revoked while the request waited
        with temporary_file(upload.content) as path:
            return books.reconcile(
                path,
                options=_options(upload, reader),
                partial=partial,
                skip=skip,
                save_as=save_as,
                record=record,
                actor=caller.name,
                **when,
            )

    run = run_in_threadpool if save_as is None and not record else request.app.state.writes.run
    result = await run(compare)
    return json_response(result, view_headers(result.at.isoformat(), result.known_seq))

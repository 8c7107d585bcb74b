"""The routes that read a file: importing it, and reconciling with it."""

from typing import Annotated, Any, get_origin

from fastapi import APIRouter, Depends, Query, Response
from pydantic import BaseModel, Field, create_model
from starlette.concurrency import run_in_threadpool

from commands.imports.kinds import ImportKind
from commands.imports.reconciling import Reconciliation
from commands.imports.report import ImportReport
from commands.imports.tables.options import TEXT_SETTINGS, ReadOptions
from commands.web.api.bodies import UPLOAD_BODY, read_upload
from commands.web.api.callers import Authenticated
from commands.web.api.parameters import IsDryRun, Restate, Times, view_headers
from commands.web.request_bodies import temporary_file
from commands.web.responses import json_response

router = APIRouter(tags=["Files"])

_SKIP = "Products whose rows to leave out, with commas between them. `options` is all options."
_SAVE_AS = "A name under which to keep these options for later files with this header."
_REPLACE = "Why the rows that a re-issued file drops or changes are to be cancelled."
_KEEP = "Keep what a re-issued file drops or changes."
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


def _options(mapping: bytes, reader: BaseModel) -> ReadOptions:
    given = {name: str(value) for name, value in reader if value is not None}
    return ReadOptions.from_mapping(mapping).with_text(given)


@router.post(
    "/imports/{kind}",
    response_model=ImportReport,
    responses={202: {"model": ImportReport, "description": "It waits for a second person."}},
    openapi_extra={"requestBody": UPLOAD_BODY},
)
async def import_file(
    caller: Authenticated,
    kind: ImportKind,
    reader: Reader,
    dry_run: IsDryRun = False,
    name: Annotated[str | None, Query(description="The file's name for the log.")] = None,
    correct: Annotated[str | None, Query(description="Why what differs may be replaced.")] = None,
    restate: Restate = None,
    again: Annotated[bool, Query(description="Book cancelled or re-read rows.")] = False,
    replace: Annotated[str | None, Query(description=_REPLACE)] = None,
    keep: Annotated[bool, Query(description=_KEEP)] = False,
    skip: Annotated[str, Query(description=_SKIP)] = "",
    save_as: Annotated[str | None, Query(description=_SAVE_AS)] = None,
) -> Response:
    """Record what a file holds and the ledger lacks: all of it or nothing."""
    caller.principal.require_command("record_import")
    file, mapping = await read_upload(caller.request)

    def write() -> ImportReport:
        with temporary_file(file.content) as path:
            return caller.books.import_file(
                kind,
                path,
                name=name or file.name or "file",
                options=_options(mapping, reader),
                correct=correct,
                restate=restate,
                again=again,
                replace=replace,
                keep=keep,
                skip=skip,
                save_as=save_as,
                dry_run=dry_run,
                actor=caller.principal.name,
            )

    report = await caller.queue_write(write)
    return json_response(report, status=202 if report.proposal else 200)


@router.post(
    "/reconcile", response_model=Reconciliation, openapi_extra={"requestBody": UPLOAD_BODY}
)
async def reconcile(
    caller: Authenticated,
    reader: Reader,
    when: Times,
    partial: Annotated[bool, Query(description="Only the accounts that the file names.")] = False,
    skip: Annotated[str, Query(description=_SKIP)] = "",
    save_as: Annotated[str | None, Query(description=_SAVE_AS)] = None,
    record: Annotated[bool, Query(description="If there is no break, say so in the log.")] = False,
) -> Response:
    """Compare a clearing house's report with the books. Breaks are an answer, not an error."""
    caller.principal.require_staff()
    if save_as is not None:
        caller.principal.require_command("save_layout")
    if record:
        caller.principal.require_command("record_import")
    file, mapping = await read_upload(caller.request)

    def compare() -> Reconciliation:
        with temporary_file(file.content) as path:
            return caller.books.reconcile(
                path,
                options=_options(mapping, reader),
                partial=partial,
                skip=skip,
                save_as=save_as,
                record=record,
                actor=caller.principal.name,
                **when,
            )

    if save_as is None and not record:
        await run_in_threadpool(caller.authenticate)  # It may have been revoked during the upload.
        result = await run_in_threadpool(compare)
    else:
        result = await caller.queue_write(compare)
    return json_response(result, view_headers(result.at, result.known_seq))

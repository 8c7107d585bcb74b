"""Reconciling the books with the clearing house's report."""

from fastapi import APIRouter, Response
from fastapi.concurrency import run_in_threadpool

from commands.imports.kinds import CLEARING, SCHEMAS
from commands.web.console.uploads import SETTINGS, UploadForm, read_upload
from commands.web.console.visit import Staff, Visit
from ledger.errors import InputError

router = APIRouter()

_WRITING_FIELDS = {"save_as": "save_layout", "record": "record_import"}
_FOR_IMPORTS = {"new", "same"}.union(*(it.settings for it in SCHEMAS.values()))
_SETTINGS = [it for it in SETTINGS if it.name in CLEARING.settings or it.name not in _FOR_IMPORTS]


@router.get("/reconcile")
def reconcile_page(visit: Staff) -> Response:
    return _page(visit, UploadForm({"record": visit.get("record") or ""}))


@router.post("/reconcile")
async def reconcile(visit: Staff) -> Response:
    given = await read_upload(visit)
    writes = [command for field, command in _WRITING_FIELDS.items() if given.typed.get(field)]
    if not writes:
        return await run_in_threadpool(_compare, visit, given)
    for command in writes:
        visit.principal.require_command(command)
    return await visit.queue_write(lambda: _compare(visit, given))


def _compare(visit: Visit, given: UploadForm) -> Response:
    # Use the times as requested, so that the file's own date is used when no time is given.
    when = visit.requested_times(given.typed.get("time"))
    try:
        with given.on_disk() as path:
            result = visit.books.reconcile(
                path,
                options=given.options(),
                partial=bool(given.typed.get("partial")),
                skip=given.skipped(),
                save_as=given.typed.get("save_as") or None,
                record=bool(given.typed.get("record")),
                actor=visit.principal.name,
                **when,
            )
    except InputError as error:
        return _page(visit, given, problem=error)
    return _page(visit, given, result=result)


def _page(
    visit: Visit, given: UploadForm, *, result: object = None, problem: InputError | None = None
) -> Response:
    shown = {"settings": _SETTINGS, "given": given, "result": result, "problem": problem}
    return visit.page("reconcile", 400 if problem else 200, **shown)

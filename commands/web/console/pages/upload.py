"""Importing a file: upload, preview, confirm."""

from typing import Annotated, cast

from fastapi import APIRouter, Depends, Response

from commands.imports.kinds import SCHEMAS, ImportKind, blank_table
from commands.query_arguments import require_choice
from commands.web.console.uploads import SETTINGS, UploadForm, read_upload
from commands.web.console.visit import SignedIn, Visit
from ledger.errors import InputError

router = APIRouter()

_IMPORTS_SHOWN = 15


def _importer(visit: SignedIn) -> Visit:
    visit.principal.require_command("record_import")
    return visit


Importer = Annotated[Visit, Depends(_importer)]


@router.get("/upload")
def upload_page(visit: Importer) -> Response:
    return _form(visit, UploadForm({"kind": visit.get("kind") or ""}))


@router.get("/upload/blank/{kind}")
def blank_file(visit: Importer, kind: str) -> Response:
    require_choice("kind", kind, ImportKind)
    table = blank_table(SCHEMAS[cast("ImportKind", kind)], in_persian=visit.language == "fa")
    disposition = {"Content-Disposition": f'attachment; filename="{kind}.csv"'}
    return Response(table.encode("utf-8-sig"), headers=disposition, media_type="text/csv")


@router.post("/upload")
async def upload(visit: Importer) -> Response:
    given = await read_upload(visit)
    return await visit.queue_write(lambda: _import(visit, given))


def _import(visit: Visit, given: UploadForm) -> Response:
    typed = given.typed
    if "edit" in typed:
        return _form(visit, given)
    try:
        # A setting that was changed on the preview leads to a new preview.
        is_confirmed = typed.get("confirmed") == given.digest() and "preview" not in typed
        with given.on_disk() as path:
            report = visit.books.import_file(
                cast("ImportKind", typed.get("kind", "")),
                path,
                name=given.name,
                options=given.options(),
                correct=typed.get("correct") or None,
                restate=typed.get("restate") or None,
                skip=given.skipped(),
                save_as=typed.get("save_as") or None,
                again=bool(typed.get("again")),
                replace=typed.get("replace") or None,
                keep=bool(typed.get("keep")),
                dry_run=not is_confirmed,
                actor=visit.principal.name,
            )
    except InputError as error:
        return _form(visit, given, error)
    return visit.page(
        "import_report",
        report=report,
        settings=SETTINGS,
        given=given,
        is_locked=visit.books.is_locked(),
    )


def _form(visit: Visit, given: UploadForm, problem: InputError | None = None) -> Response:
    return visit.page(
        "upload",
        400 if problem else 200,
        kinds=list(SCHEMAS),
        settings=SETTINGS,
        given=given,
        is_locked=visit.books.is_locked(),
        problem=problem,
        imports=visit.books.latest_imports(_IMPORTS_SHOWN, **visit.when),
    )

"""What the API and the console answer with: JSON, files and the status of an error."""

from collections.abc import Mapping

from fastapi import Response

from commands.access.roles import Forbidden
from commands.presenting.json_output import to_json
from ledger.errors import ConflictError, NotFoundError
from projections.accounts.spreadsheets import Document

PRIVATE_HEADERS = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}

MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "html": "text/html; charset=utf-8",
    "zip": "application/zip",
}

_STATUSES = {Forbidden: 403, NotFoundError: 404, ConflictError: 409}


def json_response(
    result: object,
    headers: Mapping[str, str] | None = None,
    status: int = 200,
    media_type: str = "application/json",
) -> Response:
    """It uses the command line's own encoder, so that the two cannot differ."""
    return Response(
        to_json(result) + "\n", status, {**PRIVATE_HEADERS, **(headers or {})}, media_type
    )


def file_response(document: Document, headers: Mapping[str, str] | None = None) -> Response:
    content, name = document
    disposition = {"Content-Disposition": f'attachment; filename="{name}"'}
    every = {**PRIVATE_HEADERS, **(headers or {}), **disposition}
    return Response(content, headers=every, media_type=MEDIA_TYPES[name.rpartition(".")[2]])


def status_of(refusal: Exception) -> int:
    return next((status for kind, status in _STATUSES.items() if isinstance(refusal, kind)), 400)

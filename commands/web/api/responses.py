"""Responses. JSON is written by the command line's own encoder, so the two cannot differ."""

from collections.abc import Mapping
from typing import Any

from fastapi import Response

from commands.presenting.json_output import to_json
from projections.accounts.spreadsheets import MEDIA_TYPES, Document

PRIVATE_HEADERS = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}


def json_response(
    result: object,
    headers: Mapping[str, str] | None = None,
    status: int = 200,
    media_type: str = "application/json",
) -> Response:
    return Response(
        to_json(result) + "\n", status, {**PRIVATE_HEADERS, **(headers or {})}, media_type
    )


def file_response(document: Document, headers: Mapping[str, str] | None = None) -> Response:
    every = {**PRIVATE_HEADERS, **(headers or {}), "Content-Disposition": document.disposition}
    return Response(document.content, headers=every, media_type=document.media_type)


def as_files(*forms: str) -> dict[int | str, dict[str, Any]]:
    """For OpenAPI: the files that a route can answer with."""
    file = {"schema": {"type": "string", "format": "binary"}}
    return {200: {"content": {MEDIA_TYPES[form].partition(";")[0]: file for form in forms}}}

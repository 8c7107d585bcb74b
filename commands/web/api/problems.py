"""Every error as an RFC 9457 problem document."""

import logging
from http import HTTPStatus
from typing import Any

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from commands.imports.tables.problems import FileError
from commands.web.api.callers import language_of
from commands.web.responses import json_response, status_of
from ledger.errors import BatchError, ConflictError, InputError, LedgerError, StorageError
from ledger.wording import Message, said, say

MEDIA_TYPE = "application/problem+json"

_logger = logging.getLogger(__name__)

_ROUTING_CODES = {404: "http.no_route", 405: "http.wrong_method"}


class RefusedCommand(BaseModel):
    """`line` is the command's place in the batch, from 1."""

    line: int
    status: int
    code: str
    field: str | None
    detail: str


class RefusedRow(BaseModel):
    """`row` is as a spreadsheet numbers it, and `column` is the file's own header."""

    row: int
    column: str | None
    code: str
    field: str | None
    detail: str


class ProblemDocument(BaseModel):
    """Programs go by `status`, `code` and `field`. `detail` is for people, by Accept-Language."""

    type: str
    title: str
    status: int
    code: str
    field: str | None
    detail: str
    errors: list[RefusedCommand | RefusedRow] = []


def _problem(request: Request, status: int, error: LedgerError, **members: Any) -> Response:
    language = language_of(request)
    cause = {"code": error.code, "field": error.field, "detail": error.words(language)}
    title = HTTPStatus(status).phrase
    problem = ProblemDocument(type="about:blank", title=title, status=status, **cause | members)
    headers = {"Content-Language": language}
    return json_response(problem.model_dump(exclude_defaults=True), headers, status, MEDIA_TYPE)


def _refused_request(request: Request, error: LedgerError) -> Response:
    return _problem(request, status_of(error), error)


def _refused_batch(request: Request, batch: BatchError) -> Response:
    language = language_of(request)
    errors = [
        RefusedCommand(
            line=line,
            status=409 if isinstance(error, ConflictError) else 422,
            code=error.code,
            field=error.field,
            detail=error.words(language),
        )
        for line, error in batch.problems
    ]
    status = 409 if any(error.status == 409 for error in errors) else 422
    detail = f"{say('http.nothing_written', language)}\n{batch.words(language)}"
    return _problem(request, status, batch, detail=detail, errors=errors)


def _refused_file(request: Request, file: FileError) -> Response:
    language = language_of(request)
    errors = [
        RefusedRow(
            row=row,
            column=column,
            code=message.code if isinstance(message, Message) else file.code,
            field=message.figures.get("field") if isinstance(message, Message) else None,
            detail=said(message, language),
        )
        for row, column, message in file.problems
    ]
    detail = f"{say('http.nothing_written', language)}\n{file.words(language)}"
    return _problem(request, 422, file, detail=detail, errors=errors)


def _bad_parameters(request: Request, error: RequestValidationError) -> Response:
    faults = [
        InputError(
            "http.missing_parameter" if fault["type"] == "missing" else "http.bad_parameter",
            field=str(fault["loc"][-1]),
            cause=fault["msg"],
        )
        for fault in error.errors()
    ]
    sentences = dict.fromkeys(fault.words(language_of(request)) for fault in faults)
    return _problem(request, 400, faults[0], detail=" ".join(sentences))


def _http_error(request: Request, error: HTTPException) -> Response:
    if isinstance(error.detail, Message):
        cause = LedgerError(error.detail.code, **error.detail.figures)
    else:
        code = _ROUTING_CODES.get(error.status_code, "http.unreadable")
        cause = LedgerError(code, cause=error.detail)
    response = _problem(request, error.status_code, cause)
    response.headers.update(error.headers or {})
    return response


def _storage_failure(request: Request, error: StorageError) -> Response:
    _logger.error("%s", error)  # It names the database, so it is logged and not sent.
    return _problem(request, 503, LedgerError("http.storage_failed"))


def _fault(request: Request, _error: Exception) -> Response:
    return _problem(request, 500, LedgerError("http.server_failed"))


HANDLERS: dict[Any, Any] = {
    LedgerError: _refused_request,
    BatchError: _refused_batch,
    FileError: _refused_file,
    StorageError: _storage_failure,
    RequestValidationError: _bad_parameters,
    HTTPException: _http_error,
    Exception: _fault,
}

RESPONSES: dict[int | str, dict[str, Any]] = {
    "default": {
        "description": "An RFC 9457 problem document.",
        "content": {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}},
    }
}

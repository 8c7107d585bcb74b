"""Every error as an RFC 9457 problem document."""

import logging
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from commands.web.access import Forbidden
from commands.web.api.responses import json_response
from ledger.errors import BatchError, ConflictError, LedgerError, NotFoundError, StorageError
from ledger.text import quoted

MEDIA_TYPE = "application/problem+json"

_logger = logging.getLogger(__name__)

_ROUTING_DETAILS = {
    404: "there is no such route. /api/v1/openapi.json lists them.",
    405: "this route does not take that method. The Allow header has the one it takes.",
}


class RefusedCommand(BaseModel):
    """`line` is the command's place in the batch, from 1."""

    line: int
    status: int
    detail: str


class Problem(BaseModel):
    """`detail` gives the cause and the remedy, for people. Programs should go by `status`."""

    type: str
    title: str
    status: int
    detail: str
    errors: list[RefusedCommand] = []


def _problem(
    status: int, detail: str, headers: Mapping[str, str] | None = None, **extensions: Any
) -> Response:
    title = HTTPStatus(status).phrase
    problem = Problem(type="about:blank", title=title, status=status, detail=detail, **extensions)
    return json_response(problem.model_dump(exclude_defaults=True), headers, status, MEDIA_TYPE)


def _refused_request(_request: Request, error: LedgerError) -> Response:
    if isinstance(error, Forbidden):
        return _problem(403, str(error))
    return _problem(404 if isinstance(error, NotFoundError) else 400, str(error))


def _refused_batch(_request: Request, batch: BatchError) -> Response:
    errors = [
        RefusedCommand(
            line=line, status=409 if isinstance(error, ConflictError) else 422, detail=str(error)
        )
        for line, error in batch.problems
    ]
    status = 409 if any(error.status == 409 for error in errors) else 422
    return _problem(status, f"nothing was written.\n{batch}", errors=errors)


def _bad_parameters(_request: Request, error: RequestValidationError) -> Response:
    faults = {f"{quoted(fault['loc'][-1])}: {fault['msg']}.": None for fault in error.errors()}
    return _problem(400, " ".join(faults))


def _http_error(_request: Request, error: HTTPException) -> Response:
    detail = _ROUTING_DETAILS.get(error.status_code, error.detail)
    return _problem(error.status_code, detail, error.headers)


def _storage_failure(_request: Request, error: StorageError) -> Response:
    _logger.error("%s", error)  # it names the database, which callers have no need to know
    return _problem(
        503,
        "the ledger's database cannot be used just now; the server's log has the cause. "
        "Sending the same request again is safe.",
    )


def _fault(_request: Request, _error: Exception) -> Response:
    return _problem(500, "the server failed; its log has the cause. Please report it.")


HANDLERS: dict[Any, Any] = {
    LedgerError: _refused_request,
    BatchError: _refused_batch,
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

"""The two routes that need no token. Neither shows anything that the ledger holds."""

from fastapi import APIRouter, Request, Response

from commands.web.api.openapi import document_of
from commands.web.responses import json_response

router = APIRouter(tags=["Service"])


@router.head("/health", include_in_schema=False)
@router.get("/health", response_model=dict[str, str])
def health(request: Request) -> Response:
    """200 if the database answers, and 503 if not. `status` is `standby` if a standby answers."""
    is_on_standby = request.app.state.books.is_on_standby()
    return json_response({"status": "standby" if is_on_standby else "ok"})


@router.get("/openapi.json", response_model=dict[str, object])
def openapi(request: Request) -> Response:
    """This description of the API."""
    return json_response(document_of(request.app))

"""The JSON API. It translates between HTTP and the ledger, and checks only permissions."""

from operator import attrgetter

from fastapi import Depends, FastAPI
from starlette.datastructures import State

from commands.web.api import apply, events, files, lists, open_routes, single_results, statements
from commands.web.api.callers import Caller
from commands.web.api.parameters import refuse_unknown_parameters
from commands.web.api.problems import HANDLERS, RESPONSES

_GUARDED = (apply, files, single_results, statements, events)


def create_api(state: State) -> FastAPI:
    """A separate application, mounted at /api, so that its errors are never web pages."""
    api = FastAPI(
        openapi_url=None,  # This also removes the documentation pages, which load from a CDN.
        redirect_slashes=False,
        exception_handlers=HANDLERS,
        responses=RESPONSES,
        generate_unique_id_function=attrgetter("name"),
    )
    api.state = state
    guards = [Depends(Caller), Depends(refuse_unknown_parameters)]
    for router in (*(module.router for module in _GUARDED), lists.create_router()):
        api.include_router(router, prefix="/v1", dependencies=guards)
    api.include_router(open_routes.router, prefix="/v1")
    return api

"""The web application: the API under /api, and the console everywhere else."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from fastapi import FastAPI

from commands.internal_queries.server import ServedLedger
from commands.web import console
from commands.web.api import create_api
from commands.web.console.demo_link import Invitation
from commands.web.standby_header import StandbyHeader
from commands.web.write_queue import WriteQueue


def create_app(
    location: str | Path,
    checkpoints: Path | None = None,
    *,
    access_file: Path | None = None,
    invitation: Invitation | None = None,
) -> FastAPI:
    """`checkpoints` is where the console looks for the latest signed checkpoint.

    A server that may only read its ledger keeps its sessions in `access_file`.
    """
    app = FastAPI(openapi_url=None, lifespan=_closing_the_ledger)
    app.state.books = ServedLedger(location, access_file)
    app.state.invitation = invitation
    app.state.books.checkpoints = checkpoints
    app.state.writes = WriteQueue()
    app.mount("/api", create_api(app.state))
    console.install(app)
    app.add_middleware(StandbyHeader)
    return app


@asynccontextmanager
async def _closing_the_ledger(app: FastAPI) -> AsyncIterator[None]:
    with app.state.books:
        yield

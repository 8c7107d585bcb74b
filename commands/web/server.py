"""Running the application under uvicorn, in one process or several."""

import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import uvicorn
from fastapi import FastAPI

from commands.internal_queries.server import ServedLedger
from commands.web.app import create_app
from commands.web.console.demo_link import Invitation
from ledger.errors import InputError

# Workers are new processes. Unlike arguments, the environment does not show a password in `ps`.
_DATABASE, _CHECKPOINTS, _ACCESS = "IME_LEDGER_DB", "IME_LEDGER_CHECKPOINTS", "IME_LEDGER_ACCESS"


def listening_at(host: str, port: int) -> socket.socket:
    """Bind here, because uvicorn would only log a failure and exit with its own status."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:  # TypeError means that the host cannot be encoded.
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise InputError(
            "cli.cannot_listen", field="port", host=host, port=port, cause=cause
        ) from None


@contextmanager
def access_file_for(location: str) -> Iterator[Path | None]:
    """A temporary file for the sessions if the ledger is read-only, and otherwise None."""
    with ServedLedger(location) as books:
        is_read_only = books.is_read_only()
    with TemporaryDirectory(prefix="ime-ledger-") if is_read_only else nullcontext() as folder:
        yield Path(folder, "access.db") if folder else None


def run(location: str, checkpoints: Path | None, host: str, port: int, workers: int) -> None:
    with access_file_for(location) as file:
        os.environ.update(
            {_DATABASE: location, _CHECKPOINTS: str(checkpoints or ""), _ACCESS: str(file or "")}
        )
        uvicorn.run(
            f"{__name__}:{app_from_environment.__name__}",
            factory=True,
            host=host,
            port=port,
            workers=workers,
            server_header=False,
        )


def run_inviting(
    location: str, checkpoints: Path | None, listener: socket.socket, invitation: Invitation
) -> None:
    """Serve from this process, since only it knows the invitation."""
    app = create_app(location, checkpoints, invitation=invitation)
    config = uvicorn.Config(app, server_header=False, log_level="warning")
    with suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])


def app_from_environment() -> FastAPI:
    checkpoints, access_file = (
        Path(path) if (path := os.environ[name]) else None for name in (_CHECKPOINTS, _ACCESS)
    )
    return create_app(os.environ[_DATABASE], checkpoints, access_file=access_file)

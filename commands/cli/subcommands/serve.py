"""The subcommand that serves the ledger over HTTP. The web packages are an optional extra."""

import os
import sys
import webbrowser
from importlib.util import find_spec
from pathlib import Path
from threading import Thread

import click

from commands.cli.options import database_location, database_option
from commands.cli.output import warn
from commands.facade import Ledger
from commands.internal_queries.base import InternalLedger
from ledger.errors import InputError, LedgerError

_WEB_EXTRA = ("fastapi", "uvicorn", "python_multipart", "markdown_it")
_LOOPBACK = ("127.0.0.1", "::1", "localhost")


@click.command()
@click.option("--port", type=click.IntRange(1, 65535), default=8000, show_default=True, metavar="N")
@click.option("--host", default=_LOOPBACK[0], show_default=True, help="The address to listen on.")
@click.option(
    "--workers", type=click.IntRange(1, 64), default=1, metavar="N", help="Processes.  [default: 1]"
)
@click.option(
    "--checkpoints",
    type=click.Path(exists=True, path_type=Path),
    help="Where the console finds the latest signed checkpoint.",
)
@click.option(
    "--demo", is_flag=True, help="Serve the ledger that `demo` made, and open it signed in."
)
@database_option
def serve(
    db: str | None, port: int, host: str, workers: int, checkpoints: Path | None, demo: bool
) -> None:
    """Serve the web console, and the JSON API under /api/v1/.

    \b
    Examples:
      ime-ledger serve --demo
      ime-ledger token create back-office --role operator
      ime-ledger serve --port 8000 --workers 4
    """
    if not all(map(find_spec, _WEB_EXTRA)):
        raise LedgerError("cli.web_extra_missing")
    from commands.web import server

    address = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    if demo:
        if host not in _LOOPBACK or workers > 1:
            raise InputError("access.demo_is_private", field="demo")
        _serve_demo(database_location(db, "demo.db"), checkpoints, host, port, address)
        return
    location = database_location(db)
    with Ledger(location) as books:
        books.sequence()  # rebuilds stale projections once, before the workers start
        has_tokens = any(each.is_in_force for each in books.tokens())
    server.listening_at(host, port).close()
    if not has_tokens:
        warn("cli.no_tokens_yet")
    if host not in _LOOPBACK:
        warn("cli.plain_http")
    click.echo(f"Console: {address}/   API: {address}/api/v1/", err=True)
    server.run(location, checkpoints, host, port, workers)


def _serve_demo(
    location: str, checkpoints: Path | None, host: str, port: int, address: str
) -> None:
    from commands.demo import guest
    from commands.web import server
    from commands.web.console.demo_link import MINUTES_VALID, Invitation

    with InternalLedger(location) as books:
        if books.is_empty() or not guest.is_demo(books):
            raise InputError("access.not_a_demo", field="db", database=books.name)
        listener = server.listening_at(host, port)  # listen before the browser connects
        invitation = Invitation(guest.guest_token(books), guest.FIRST_PAGE)
    link = address + invitation.path
    warn("access.invitation", minutes=MINUTES_VALID)
    click.echo(link)
    if _has_a_desktop():
        Thread(target=webbrowser.open, args=[link], daemon=True).start()
    server.run_inviting(location, checkpoints, listener, invitation)


def _has_a_desktop() -> bool:
    """Without a desktop, a text browser would take over the terminal and use up the link."""
    has_display = bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
    return sys.stdout.isatty() and (has_display or sys.platform in ("darwin", "win32"))

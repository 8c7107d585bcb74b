"""`serve --demo`: the demo's console, opened already signed in."""

import os
import sys
import webbrowser
from pathlib import Path
from threading import Thread

import click

from commands.cli.options import database_location
from commands.cli.output import tell
from commands.demo import guest
from commands.internal_queries.base import InternalLedger
from commands.web import server
from commands.web.console.demo_link import MINUTES_VALID, Invitation
from ledger.errors import InputError


def serve_demo(
    db: str | None, checkpoints: Path | None, host: str, port: int, address: str
) -> None:
    location = database_location(db, "demo.db")
    with InternalLedger(location) as books:
        if books.is_empty() or not guest.is_demo(books):
            raise InputError("access.not_a_demo", field="db", database=books.name)
        listener = server.listening_at(host, port)  # listen before the browser connects
        invitation = Invitation(guest.guest_token(books), guest.FIRST_PAGE)
    link = address + invitation.path
    click.echo(tell("access.invitation", minutes=MINUTES_VALID), err=True)
    click.echo(link)
    if _has_a_desktop():
        Thread(target=webbrowser.open, args=[link], daemon=True).start()
    server.run_inviting(location, checkpoints, listener, invitation)


def _has_a_desktop() -> bool:
    """Without a desktop, a text browser would take over the terminal and use up the link."""
    has_display = bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
    return sys.stdout.isatty() and (has_display or sys.platform in ("darwin", "win32"))

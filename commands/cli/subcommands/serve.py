"""The subcommands that serve the ledger over HTTP and manage its tokens."""

from importlib.util import find_spec
from pathlib import Path
from typing import get_args

import click

from commands.access.roles import Role
from commands.cli.lists import list_output_option
from commands.cli.options import (
    actor_option,
    database_location,
    database_option,
    json_option,
    time_option,
    with_ledger,
)
from commands.cli.output import language, print_rows, tell
from commands.facade import Ledger
from commands.presenting.columns import ListColumn, term
from commands.presenting.json_output import to_json
from commands.presenting.list_files import write_table
from ledger.errors import InputError, LedgerError

_WEB_EXTRA = ("fastapi", "uvicorn", "python_multipart", "markdown_it")
_LOOPBACK = ("127.0.0.1", "::1", "localhost")
_TOKEN_COLUMNS = [
    ListColumn("role", lambda it: term(it.role)),
    ListColumn("created", "created_at"),
    ListColumn("access.expires", "expires_at"),
    ListColumn("revoked", "revoked_at"),
    ListColumn("account", "account", "account"),
    ListColumn("name", "name"),
]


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
        from commands.cli.subcommands.serve_demo import serve_demo

        if host not in _LOOPBACK or workers > 1:
            raise InputError("access.demo_is_private", field="demo")
        serve_demo(db, checkpoints, host, port, address)
        return
    location = database_location(db)
    with Ledger(location) as books:
        books.sequence()  # rebuilds stale projections once, before the workers start
        has_tokens = any(each.is_in_force for each in books.tokens())
    server.listening_at(host, port).close()
    if not has_tokens:
        _note(tell("cli.no_tokens_yet"))
    if host not in _LOOPBACK:
        _note(tell("cli.plain_http"))
    _note(f"Console: {address}/   API: {address}/api/v1/")
    server.run(location, checkpoints, host, port, workers)


@click.group()
def token() -> None:
    """Create, list and revoke tokens for the API and the console.

    \b
    Examples:
      ime-ledger token create back-office --role operator
      ime-ledger token list
      ime-ledger token revoke back-office
    """


@token.command()
@click.argument("name")
@click.option("--role", type=click.Choice(get_args(Role)), required=True)
@click.option("--account", metavar="ID", help="The one account that a customer may read.")
@time_option("--expires", meaning="When it stops working; a date alone is that day's end.")
@actor_option
@json_option
@with_ledger
def create(books: Ledger, name: str, role: Role, as_json: bool, **details: str | None) -> None:
    """Make a token and print it, once. NAME is the actor that the log will show.

    An operator records anything but the review of a finding. Compliance records those reviews,
    limits, hedges, approvals, rejections, locks, notices of margin calls and marks of liquidation.
    An auditor records nothing. All three read everything. A customer reads one account.

    \b
    Examples:
      ime-ledger token create back-office --role operator
      ime-ledger token create portal-A1 --role customer --account A1
      ime-ledger token create inspector --role auditor --expires 1410/12/29
    """
    secret = books.create_token(name, role, **details)
    click.echo(to_json({"token": secret}) if as_json else secret)
    _note(tell("cli.keep_secret"))


@token.command("list")
@list_output_option
@json_option
@with_ledger
def list_tokens(books: Ledger, output: Path | None, as_json: bool) -> None:
    """Every token's name and role, revoked and expired ones included.

    \b
    Example:
      ime-ledger token list
    """
    if output:
        write_table(books, "tokens", _TOKEN_COLUMNS, books.tokens(), {}, output, language())
    if as_json:
        click.echo(to_json(books.tokens()))
    else:
        print_rows(_TOKEN_COLUMNS, books.tokens(), "list.no_tokens")


@token.command()
@click.argument("name")
@actor_option
@with_ledger
def revoke(books: Ledger, name: str, actor: str | None) -> None:
    """End a token, and its console sessions, on every server at once.

    \b
    Example:
      ime-ledger token revoke back-office
    """
    books.revoke_token(name, actor=actor)
    click.echo(tell("cli.revoked", name=name))


def _note(message: str) -> None:
    click.echo(message, err=True)

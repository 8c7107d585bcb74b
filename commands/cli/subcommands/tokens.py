"""The subcommands that manage access tokens."""

from pathlib import Path
from typing import get_args

import click

from commands.access.roles import Role
from commands.cli.options import (
    actor_option,
    json_option,
    recording,
    sheet_option,
    time_option,
    with_ledger,
)
from commands.cli.output import language, print_json, print_rows, report, warn
from commands.facade import Ledger
from commands.presenting.columns import ListColumn, term
from commands.presenting.json_output import to_json
from commands.presenting.list_files import write_table

_COLUMNS = [
    ListColumn("role", lambda it: term(it.role)),
    ListColumn("created", "created_at"),
    ListColumn("access.expires", "expires_at"),
    ListColumn("revoked", "revoked_at"),
    ListColumn("account", "account", "account"),
    ListColumn("name", "name"),
]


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
@recording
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
    warn("cli.keep_secret")


@token.command("list")
@sheet_option
@json_option
@with_ledger
def list_tokens(books: Ledger, output: Path | None, as_json: bool) -> None:
    """Every token's name and role, revoked and expired ones included.

    \b
    Example:
      ime-ledger token list
    """
    if output:
        write_table(books, "tokens", _COLUMNS, books.tokens(), {}, output, language())
    if as_json:
        print_json(books.tokens())
    else:
        print_rows(_COLUMNS, books.tokens(), "list.no_tokens")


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
    report("cli.revoked", name=name)

"""The subcommand that starts a broker's own ledger."""

import click

from commands.cli.options import actor_option, database_location, database_option, json_option
from commands.cli.output import print_json, report, tell
from commands.cli.shell import command_line
from commands.first_day.methods import FIRST_OPERATOR
from commands.internal_queries.base import InternalLedger


@click.command()
@click.argument("name", default=FIRST_OPERATOR)
@actor_option
@json_option
@database_option
def init(db: str | None, name: str, actor: str | None, as_json: bool) -> None:
    """Make an empty ledger and its first operator's token.

    NAME is that operator's name in the log, by default back-office. A ledger that exists is
    refused, and stays as it is.

    \b
    Examples:
      ime-ledger init
      ime-ledger init maryam --db broker.db
    """
    location = database_location(db)
    with InternalLedger(location) as books:
        token = books.init(name, actor=actor)
    if as_json:
        print_json({"database": books.name, "name": name, "token": token})
        return
    report("setup.created", database=books.name, name=name)
    click.echo(f"\n  {token}\n\n{tell('cli.keep_secret')}")
    for advice, subcommand in (("setup.then_serve", "serve"), ("setup.or_list", "setup")):
        click.echo(f"\n{tell(advice)}\n  {command_line(books, location, subcommand)}")

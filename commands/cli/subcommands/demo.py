"""The subcommand that makes a ledger to explore."""

import os
from itertools import chain, count
from pathlib import Path

import click

from commands.cli.options import database_location, database_option
from commands.cli.shell import command_line
from commands.demo.guest import ACTOR
from commands.demo.story import Story
from commands.internal_queries.base import InternalLedger
from ledger.errors import InputError

_TOUR = {
    "Who is in trouble?": ["accounts"],
    "A margin call that was met, and one that is overdue": ["margin-calls --at 1403/11/21"],
    "A call from its notice to its liquidation, and a notice that is still to be sent": [
        "call-history CUT",
        "call-notices",
    ],
    "Caps: a breach in its days of grace, and every breach so far": [
        "limits --account FIRM --at 1403/12/05",
        "breaches",
    ],
    "Would this order pass?": ['check OVER GCOR04 buy 10 {price} --at "1403/12/05 11:00"'],
    "A delivery and a default": ["deliveries SILBA03"],
    "One account as it is known now, as it was known before three corrections, and what changed": [
        "account D01 --at 1403/11/25",
        "account D01 --at 1403/11/25 --known-seq {before}",
        "restatements D01 --to 1403/11/25 --before-seq {before}",
    ],
    "A locked month, its one restatement, and everything backdated": [
        "locks",
        "restatements",
        "backdated",
    ],
    "Every rial, with its arithmetic": ["statement PAYS --from 1403/11/16 --to 1403/11/20"],
    "Is the history whole?": ["verify"],
}


@click.command()
@database_option
def demo(db: str | None) -> None:
    """Make a new ledger of a synthetic broker, and suggest what to ask it.

    It goes to demo.db unless a database is named, and never into one that exists.

    \b
    Examples:
      ime-ledger demo
      ime-ledger demo --db sandbox.db
    """
    location = database_location(db, _free_name())
    story = Story()
    with InternalLedger(location, actor=ACTOR) as books:
        if not books.is_empty():
            raise InputError("cli.demo_in_use", field="db", database=books.name)
        before = books.apply(story.weeks()).sequence
        later = story.corrections() + story.locked_month()
        last = books.apply(later, actor="demo-back-office").sequence
        price = books.price("GCOR04", at="1403/12/05 11:00").band_low
    click.echo(f"Recorded {last:,} events of a synthetic broker in {books.name}. Try:")
    for question, queries in _TOUR.items():
        click.secho(f"\n# {question}", dim=True)
        for query in queries:
            click.echo(command_line(books, location, query.format(before=before, price=price)))
    is_what_make_serves = location == "demo.db" and "MAKELEVEL" in os.environ
    click.secho("\n# Or see it all in a browser, already signed in", dim=True)
    click.echo(
        "make console" if is_what_make_serves else command_line(books, location, "serve --demo")
    )


def _free_name() -> str:
    names = chain(["demo.db"], (f"demo-{number}.db" for number in count(2)))
    return next(name for name in names if not Path(name).exists())

"""The subcommands that show one account, and the books' totals."""

from pathlib import Path

import click

from commands.cli.lists import list_output_option, save_list
from commands.cli.options import query, since_option, with_until
from commands.cli.output import heading, language, print_rows, show_one
from commands.facade import Ledger
from commands.presenting.columns import account_status, state, term
from commands.presenting.json_output import to_json
from commands.presenting.trial_balance import balance_table
from commands.queries.arguments import When


@click.command()
@click.argument("account_id", metavar="ID")
@query
def account(books: Ledger, account_id: str, when: When, as_json: bool) -> None:
    """One account's cash, equity, margin and holdings.

    \b
    Examples:
      ime-ledger account A1
      ime-ledger account A1 --at "1402/01/20 12:00" --known-at 1402/01/21
    """
    found = books.account(account_id, **when)
    fields = {
        heading("account"): found.account,
        heading("name"): found.name,
        heading("kind"): term(found.kind),
        heading("status"): state(found.status),
        heading("account_state.status"): account_status(found.account_status),
        heading("cash"): found.cash,
        heading("equity"): found.equity,
        heading("word.required_margin"): found.required_margin,
        heading("word.maintenance_margin"): found.maintenance_margin,
        heading("approval.reserved"): found.reserved or None,
        heading("free_cash"): found.free_cash,
        heading("held"): found.positions,
        heading("certificates"): found.certificates,
        heading("account_state.discount"): found.discount,
        heading("account_state.market_maker_in"): " ".join(found.market_maker_in or ()) or None,
    }
    show_one(found, fields, as_json=as_json)


@click.command()
@since_option
@list_output_option
@query
@with_until
def trial_balance(
    books: Ledger, since: str | None, output: Path | None, when: When, as_json: bool
) -> None:
    """The balance of every book, or with --from its movement over a period. They sum to zero.

    \b
    Examples:
      ime-ledger trial-balance --at 1402/01/20
      ime-ledger trial-balance --from 1402/01/01 --to 1402/01/31 --output fees.xlsx
    """
    if output:
        save_list(books, "trial_balance", output, {"since": since, **when}, as_json=as_json)
        return
    result = books.trial_balance(since=since, **when)
    if as_json:
        click.echo(to_json(result))
    else:
        print_rows(*balance_table(result, language()), "list.no_accounts")

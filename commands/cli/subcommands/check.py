"""The pre-trade check."""

import click

from commands.cli.options import WHOLE_NUMBER, ParsedArgument, query
from commands.cli.output import heading, language, show_one
from commands.facade import Ledger
from commands.presenting.columns import Term, term
from commands.queries.arguments import When
from commands.queries.orders import Side, side_named


@click.command()
@click.argument("account", metavar="ID")
@click.argument("symbol")
@click.argument("side", type=ParsedArgument("side", side_named))
@click.argument("quantity", type=WHOLE_NUMBER)
@click.argument("price", type=WHOLE_NUMBER)
@click.option(
    "--working",
    multiple=True,
    metavar="SYMBOL,SIDE,QUANTITY",
    help="An order of this account that has not yet filled. May be repeated.",
)
@query
def check(
    books: Ledger,
    account: str,
    symbol: str,
    side: Side,
    quantity: int,
    price: int,
    working: tuple[str, ...],
    when: When,
    as_json: bool,
) -> None:
    """Whether an order would pass. Exits 1 if not, and writes nothing.

    \b
    Examples:
      ime-ledger check A1 GB29OR02 buy 5 19,700,000 --at "1402/01/21 11:00"
      ime-ledger check A1 GB29OR02 buy 5 19700000 --working GB29OR02,buy,2 --at "1402/01/21 11:00"
    """
    result = books.check(account, symbol, side, quantity, price, working=working, **when)
    fields = {
        heading("order"): term("allowed")
        if result.allowed
        else Term("not allowed", "not_allowed", "trouble"),
        heading("fee"): result.fee,
        heading("max_quantity"): result.max_quantity,
    }
    show_one(result, fields, as_json=as_json)
    if not as_json:
        for objection in result.objections:
            click.echo(f"- {objection.reason}: {objection.words(language())}")
    if not result.allowed:
        click.get_current_context().exit(1)

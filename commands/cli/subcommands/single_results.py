"""The subcommands whose answer is one result and not a list."""

from collections.abc import Mapping
from typing import Any, Unpack

import click

from commands.cli.options import WHOLE_NUMBER, ParsedArgument, query
from commands.cli.output import heading, language, print_fields, print_json
from commands.facade import Ledger
from commands.presenting.columns import Term, account_status, state, term
from commands.queries.orders import side_named
from commands.query_arguments import When

_NOT_ALLOWED = Term("not allowed", "not_allowed", "trouble")


@click.command()
@click.argument("account_id", metavar="ID")
@query
def account(books: Ledger, account_id: str, as_json: bool, **when: Unpack[When]) -> None:
    """One account's cash, equity, margin and holdings.

    \b
    Examples:
      ime-ledger account A1
      ime-ledger account A1 --at "1402/01/20 12:00" --known-at 1402/01/21
    """
    found = books.account(account_id, **when)
    fields = {
        "account": found.account,
        "name": found.name,
        "kind": term(found.kind),
        "status": state(found.status),
        "account_state.status": account_status(found.account_status),
        "cash": found.cash,
        "equity": found.equity,
        "word.required_margin": found.required_margin,
        "word.maintenance_margin": found.maintenance_margin,
        "approval.reserved": found.reserved or None,
        "free_cash": found.free_cash,
        "held": found.positions,
        "certificates": found.certificates,
        "account_state.discount": found.discount,
        "account_state.market_maker_in": " ".join(found.market_maker_in or ()) or None,
    }
    _show(found, fields, as_json=as_json)


@click.command()
@click.argument("symbol")
@query
def price(books: Ledger, symbol: str, as_json: bool, **when: Unpack[When]) -> None:
    """A symbol's settlement and instantaneous prices, band and open interest.

    \b
    Example:
      ime-ledger price GB29OR02 --at "1402/01/21 12:00"
    """
    result = books.price(symbol, **when)
    fields = {
        "symbol": result.symbol,
        "settlement": result.settlement,
        "settled_at": result.settled_at,
        "published": result.published,
        "instantaneous": result.instantaneous,
        "band_low": result.band_low,
        "band_high": result.band_high,
        "open_interest": result.open_interest,
    }
    _show(result, fields, as_json=as_json)


@click.command()
@click.argument("product")
@query
def margin(books: Ledger, product: str, as_json: bool, **when: Unpack[When]) -> None:
    """A product's margin per contract, and its next change.

    \b
    Example:
      ime-ledger margin GB --at 1402/01/22
    """
    result = books.margin(product, **when)
    fields = {
        "product": result.product,
        "initial": result.initial,
        "additional": result.additional,
        "published": result.published,
        "by_formula": result.formula,
        "last_figure": result.last_figure,
        "next_margin": result.next_margin,
        "next_from": result.next_from,
    }
    _show(result, fields, as_json=as_json)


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
def check(books: Ledger, as_json: bool, **order: Any) -> None:
    """Whether an order would pass. Exits 1 if not, and writes nothing.

    \b
    Examples:
      ime-ledger check A1 GB29OR02 buy 5 19,700,000 --at "1402/01/21 11:00"
      ime-ledger check A1 GB29OR02 buy 5 19700000 --working GB29OR02,buy,2 --at "1402/01/21 11:00"
    """
    result = books.check(**order)
    fields = {
        "order": term("allowed") if result.allowed else _NOT_ALLOWED,
        "fee": result.fee,
        "max_quantity": result.max_quantity,
    }
    _show(result, fields, as_json=as_json)
    if not as_json:
        for objection in result.objections:
            click.echo(f"- {objection.reason}: {objection.words(language())}")
    if not result.allowed:
        click.get_current_context().exit(1)


def _show(result: object, fields: Mapping[str, object], *, as_json: bool) -> None:
    if as_json:
        print_json(result)
    else:
        print_fields({heading(key): value for key, value in fields.items()})

"""The verbs that show the market."""

import click

from commands.arguments import When
from commands.cli.options import query
from commands.cli.output import show_list, show_one
from commands.facade import Ledger


@click.command()
@query
def contracts(books: Ledger, when: When, as_json: bool) -> None:
    """The listed contracts, with their days and last prices.

    \b
    Example:
      ime-ledger contracts --at 1402/01/20
    """
    show_list(
        books.contracts(**when),
        {
            "Symbol": "symbol",
            "Edition": "edition",
            "First day": "first_day",
            "Last day": "last_day",
            "Settlement": "settlement",
            "Open interest": "open_interest",
            "Delivered": "delivered_at",
        },
        as_json=as_json,
        if_empty="No contracts are listed.",
    )


@click.command()
@click.argument("symbol")
@query
def price(books: Ledger, symbol: str, when: When, as_json: bool) -> None:
    """A symbol's settlement and instantaneous prices, band and open interest.

    \b
    Example:
      ime-ledger price GB29OR02 --at "1402/01/21 12:00"
    """
    result = books.price(symbol, **when)
    fields = {
        "Symbol": result.symbol,
        "Settlement": result.settlement,
        "Settled at": result.settled_at,
        "Published": result.published,
        "Instantaneous": result.instantaneous,
        "Band, lowest": result.band_low,
        "Band, highest": result.band_high,
        "Open interest": result.open_interest,
    }
    show_one(result, fields, as_json=as_json)


@click.command()
@click.argument("product")
@query
def margin(books: Ledger, product: str, when: When, as_json: bool) -> None:
    """A product's margin per contract, and its next change.

    \b
    Example:
      ime-ledger margin GB --at 1402/01/22
    """
    result = books.margin(product, **when)
    fields = {
        "Product": result.product,
        "Initial": result.initial,
        "Additional": result.additional,
        "Published": result.published,
        "By the formula": result.formula,
        "Last close's figure": result.last_figure,
        "Next margin": result.next_margin,
        "Next from": result.next_from,
    }
    show_one(result, fields, as_json=as_json)

"""The subcommands that show the market."""

from collections.abc import Sequence

import click

from commands.cli.lists import print_list, subcommand_for
from commands.cli.options import query
from commands.cli.output import heading, show_one, tell
from commands.facade import Ledger
from commands.presenting.json_output import to_json
from commands.presenting.list_definition import ListDefinition
from commands.presenting.lists.market import CALENDAR
from commands.queries.arguments import When
from ledger.times import format_time, now
from projections.market.calendar import CalendarDay, remedies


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
        heading("symbol"): result.symbol,
        heading("settlement"): result.settlement,
        heading("settled_at"): result.settled_at,
        heading("published"): result.published,
        heading("instantaneous"): result.instantaneous,
        heading("band_low"): result.band_low,
        heading("band_high"): result.band_high,
        heading("open_interest"): result.open_interest,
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
        heading("product"): result.product,
        heading("initial"): result.initial,
        heading("additional"): result.additional,
        heading("published"): result.published,
        heading("by_formula"): result.formula,
        heading("last_figure"): result.last_figure,
        heading("next_margin"): result.next_margin,
        heading("next_from"): result.next_from,
    }
    show_one(result, fields, as_json=as_json)


def _print_calendar(definition: ListDefinition, days: Sequence[CalendarDay]) -> None:
    print_list(definition, days)
    if fields := remedies(list(days)):
        at = format_time(now())
        click.echo(f"\n{tell('cli.table_differs')}")
        click.echo(to_json({"type": "set_calendar", "id": f"calendar:{at}", "at": at, **fields}))


calendar = subcommand_for(CALENDAR, _print_calendar)

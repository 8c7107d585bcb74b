"""The contracts, each with its prices and its delivery board."""

from typing import Any

from fastapi import APIRouter, Response

from commands.arguments import checked_symbol
from commands.web.console.charts import line_chart
from commands.web.console.visit import Rows, SignedIn
from projections.console.boards import margins, traders_in
from projections.console.series import settlement_prices
from projections.customers import one_or_all
from projections.deliveries import delivery_lots
from projections.prices import contracts, price
from projections.reading import Reading

router = APIRouter()


@router.get("/contracts")
def contract_list(visit: SignedIn) -> Response:
    found, its_margins = visit.ask(lambda reading: (contracts(reading), margins(reading)))
    return visit.page("contracts", rows=visit.rows_of(found[::-1]), margins=its_margins)


@router.get("/contracts/{name}")
def contract(visit: SignedIn, name: str) -> Response:
    def query(reading: Reading) -> dict[str, Any]:
        listing, prices = (
            reading.market.listing(symbol, reading.at),
            settlement_prices(reading, symbol),
        )
        if visit.principal.is_staff:
            holders = visit.rows(lambda *page: traders_in(reading, symbol, *page))
        else:
            holders = Rows(one_or_all(reading, visit.principal.scope(None)), None, None)
        lots = delivery_lots(reading, list(holders.items), symbol, visit.number("spot"))
        return {
            "listing": listing,
            "price": price(reading, symbol),
            "chart": line_chart(list(prices), {"settlement": list(prices.values())}),
            "rows": holders._replace(items=lots),
        }

    symbol = checked_symbol(name)
    return visit.page("contract", **visit.ask(query))

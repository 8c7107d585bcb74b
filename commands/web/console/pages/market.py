"""The contracts, each with its prices and its delivery board, and the trading calendar."""

from fastapi import APIRouter, Response

from commands.internal_queries.console import Page
from commands.query_arguments import checked_symbol
from commands.web.console.charts import line_chart
from commands.web.console.visit import SignedIn
from ledger.rules.expected_delivery import DeliveryLot
from ledger.symbols import product_of
from projections.market.calendar import remedies

router = APIRouter()


@router.get("/contracts")
def contract_list(visit: SignedIn) -> Response:
    rows = visit.rows_of(visit.books.contracts(**visit.when)[::-1])
    return visit.page("contracts", rows=rows, margins=visit.books.margins(**visit.when))


@router.get("/contracts/{name}")
def contract(visit: SignedIn, name: str) -> Response:
    def lots(page: Page) -> list[DeliveryLot]:
        if (own := visit.principal.scope(None)) is None:
            return books.delivery_board(symbol, spot, page, **when)
        return page.of(books.deliveries(symbol, account=own, spot=spot, **when))

    books, when = visit.books, visit.when
    symbol, spot = checked_symbol(name), visit.number("spot")
    listing, prices = books.listing(symbol, **when), books.settlement_prices(symbol, **when)
    return visit.page(
        "contract",
        listing=listing,
        product=product_of(symbol),
        price=books.price(symbol, **when),
        chart=line_chart(list(prices), {"settlement": list(prices.values())}),
        rows=visit.rows(lots),
    )


@router.get("/calendar")
def calendar(visit: SignedIn) -> Response:
    days = visit.books.calendar(since=visit.get("from"), until=visit.get("to"), **visit.when)
    return visit.page("calendar", rows=visit.rows_of(days), remedies=remedies(days))

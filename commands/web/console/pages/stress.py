"""What a move of the market would cost: for one scenario, and as a curve."""

from typing import Any

from fastapi import APIRouter, Response

from commands.presenting.lists import LISTS
from commands.web.console.charts import labelled_chart
from commands.web.console.visit import Staff, Visit
from ledger.errors import InputError
from ledger.text import fold_rate

router = APIRouter()


@router.get("/stress")
def stress(visit: Staff) -> Response:
    books, when = visit.books, visit.when
    products = [each.product for each in books.margins(**when)]
    curve = books.exposure(product=visit.get("product"), **when)
    chart = labelled_chart(
        [f"{point.move_percent}%" for point in curve],
        {
            "stress.exposure": [point.exposure for point in curve],
            "stress.total_shortfall": [point.shortfall for point in curve],
        },
    )
    shown = {"products": products, "curve": curve, "chart": chart}
    try:
        return visit.page("stress", problem=None, scenario=_scenario(visit, products), **shown)
    except InputError as error:
        return visit.page("stress", 400, problem=error, scenario=None, **shown)


def _scenario(visit: Visit, products: list[str]) -> dict[str, Any] | None:
    """The fields are labelled as percentages, so the percent sign is optional."""
    typed = {product: visit.get(f"move.{product}") for product in products}
    moves = [f"{product}={fold_rate(it).rstrip('%')}%" for product, it in typed.items() if it]
    limit_days = visit.number("limit_days")
    if not moves and limit_days is None:
        return None
    found = visit.books.stress(moves, limit_days=limit_days, **visit.when)
    totals = LISTS["stress"].totals
    return {
        "asked": {"move": " ".join(moves) or None, "limit_days": limit_days},
        "totals": totals(found) if totals else {},
        "rows": visit.rows_of(sorted(found, key=lambda it: (-it.debt, -(it.shortfall or 0)))),
    }

"""The route of the pre-trade check."""

from fastapi import APIRouter, Response

from commands.facade import Side
from commands.web.api.callers import Books, NamedAccount
from commands.web.api.parameters import View
from projections.compliance.check import OrderCheck

router = APIRouter(tags=["Compliance"])


@router.get("/check/{account:path}", response_model=OrderCheck)
def check(
    books: Books,
    account: NamedAccount,
    symbol: str,
    side: Side,
    quantity: int,
    price: int,
    view: View,
) -> Response:
    """Whether an order would pass. The status is 200 either way: read `allowed`."""
    return view.answer(books.check(account, symbol, side, quantity, price, **view.when))

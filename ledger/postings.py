"""The books of the trial balance. Money moves only by postings, each an amount in a named book."""

from collections.abc import Mapping
from typing import Final, NamedTuple

CLEARING_HOUSE: Final = "clearing_house"
BANK: Final = "bank"
BROKER_FEES: Final = "fees:broker"
EXCHANGE_FEES: Final = "fees:exchange"
REGULATOR_FEES: Final = "fees:regulator"
ADJUSTMENTS: Final = "adjustments"

# Every book that is not a customer's. Amounts are stored in this order, so add a book at the end.
HOUSE_BOOKS: Final = (CLEARING_HOUSE, BANK, BROKER_FEES, EXCHANGE_FEES, REGULATOR_FEES, ADJUSTMENTS)

# The book of each recipient of a trade's fees.
FEE_BOOKS: Final = {
    book.removeprefix("fees:"): book for book in HOUSE_BOOKS if book.startswith("fees:")
}

# Rials by house book.
Postings = Mapping[str, int]


class Posting(NamedTuple):
    """An amount added to a book of the trial balance."""

    book: str
    amount: int


def customer_book(account: str) -> str:
    return f"customer:{account}"

"""Whole rials, exact rates, and the bounds that keep both inside a 64-bit column."""

from fractions import Fraction

from ledger.errors import LimitError
from ledger.text import quoted

MAX_AMOUNT = 10**17
MAX_BALANCE = 2**63 - 1
MAX_QUANTITY = 10**10


def divide_half_up(dividend: int, divisor: int) -> int:
    """Divide a non-negative amount to the nearest rial, a half going up."""
    return (2 * dividend + divisor) // (2 * divisor)


def share_of(amount: int, rate: Fraction) -> int:
    return divide_half_up(amount * rate.numerator, rate.denominator)


def amount_too_large(amount: int, what: str) -> LimitError:
    return LimitError(
        f"the {what} would be {amount:,} rial, past the limit of 10^17 in one amount. "
        "Check the figures and their units."
    )


def balance_too_large(balance: int, account: str) -> LimitError:
    return LimitError(
        f"a balance of {quoted(account)} would be {balance:,} rial, which does not fit in 64 "
        "bits. Check the figures and their units."
    )

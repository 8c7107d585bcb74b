"""Whole rials, exact rates, and the bounds that keep both inside a 64-bit column."""

from fractions import Fraction

from ledger.errors import InputError

MAX_AMOUNT = 10**17
MAX_BALANCE = 2**63 - 1


def divide_half_up(dividend: int, divisor: int) -> int:
    """Divide a non-negative amount to the nearest rial, a half going up."""
    return (2 * dividend + divisor) // (2 * divisor)


def share_of(amount: int, rate: Fraction) -> int:
    return divide_half_up(amount * rate.numerator, rate.denominator)


def require_amount(amount: int, what: str) -> None:
    if abs(amount) > MAX_AMOUNT:
        raise InputError(
            f"{what} would be {abs(amount):,} rial, past the limit of 10^17 in one amount. "
            "Check the figures and their units."
        )


def require_balance(balance: int, account: str) -> None:
    if abs(balance) > MAX_BALANCE:
        raise InputError(
            f"the balance of {account} would be {balance:,} rial, which does not fit in 64 bits. "
            "Check the figures and their units."
        )

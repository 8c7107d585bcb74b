"""Beancount's syntax. What a user typed reaches it only as a quoted string, or in hexadecimal."""

import re
from collections.abc import Iterable, Mapping
from datetime import date

from ledger.text import printable

RIAL = "IRR"

_ENCODED = "X-"
_PLAIN_CODE = re.compile(rf"(?!{_ENCODED})[A-Z0-9][A-Za-z0-9-]*")

# A book, a whole number, and rials or a symbol.
Leg = tuple[str, int, str]


def component(code: str) -> str:
    """An account's code as part of a book's name. No two codes give the same."""
    return code if _PLAIN_CODE.fullmatch(code) else _ENCODED + code.encode().hex()


def string(text: str) -> str:
    escaped = printable(text).replace("\\", "\\\\").replace('"', '\\"')
    return f'"{escaped}"'


def opening(day: date, book: str, **details: str) -> str:
    return f"{day} open {book}\n{_metadata(details)}"


def transaction(
    day: date, narration: str, details: Mapping[str, str | int], postings: Iterable[Leg]
) -> str:
    legs = "".join(f"  {book}  {amount} {unit}\n" for book, amount, unit in postings)
    return f"\n{day} * {string(narration)}\n{_metadata(details)}{legs}"


def assertion(day: date, book: str, amount: int, unit: str = RIAL) -> str:
    """It holds at the start of `day`, and exactly: a whole number has no tolerance."""
    return f"{day} balance {book}  {amount} {unit}\n"


def _metadata(details: Mapping[str, str | int]) -> str:
    return "".join(
        f"  {name}: {string(value) if isinstance(value, str) else value}\n"
        for name, value in details.items()
    )

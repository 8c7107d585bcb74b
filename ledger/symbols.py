"""Futures symbols: a product code, for some products a day, then a month code and a year."""

import re
from functools import lru_cache

from ledger.errors import InputError

MONTH_CODES = ("FA", "OR", "KH", "TR", "MO", "SH", "ME", "AB", "AZ", "DY", "BA", "ES")

_SYMBOL = re.compile(rf"([A-Z]+)(0[1-9]|[12]\d|3[01])?(?:{'|'.join(MONTH_CODES)})\d\d", re.ASCII)


@lru_cache(maxsize=4096)
def product_of(symbol: str) -> str:
    return _parts(symbol)[1]


def product_of_edition(edition: str) -> str:
    """`GB-1401` is an edition of `GB`. A product's main edition has the product's own name."""
    return edition.partition("-")[0]


def names_a_day(symbol: str) -> bool:
    return _parts(symbol)[2] is not None


def _parts(symbol: str) -> re.Match[str]:
    match = _SYMBOL.fullmatch(symbol)
    if match is None:
        raise InputError(
            "contract.not_a_symbol", field="symbol", symbol=symbol, months=" ".join(MONTH_CODES)
        )
    return match

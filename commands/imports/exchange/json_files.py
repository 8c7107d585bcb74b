"""The exchange's JSON as a grid, so that its cells are read as those of any table are.

Numbers stay the text that they were written as. A row's number is its place among the contracts.
"""

import json
import re
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

from commands.imports.tables import limits
from commands.imports.tables.formats.decoding import decoded_blocks, detect_encoding, opening_of
from commands.imports.tables.formats.detection import head_of
from commands.imports.tables.formats.grid import Grid
from ledger.errors import InputError
from ledger.wording import Message

_LARGEST_DOCUMENT = 64 * limits.MIB  # it is held in memory whole
_LARGEST_EXPONENT = 30
_OPENS_AS_JSON = re.compile(r"[\s\ufeff\[]*\{\s*[\"}]|[\s\ufeff]*\[\s*\]")
_HOLDS_JSON = re.compile(r'[{,]\s*"(rows|M)"\s*:\s*\[')  # This finds JSON after other text.
_MESSAGE_START = re.compile(r"[^\s\ufeff\x1e\x1a\x00]")
_FUTURES_PART = "updatefuturemarketsinfo"
_NO_DATE = "0001-01-01"  # This is how .NET writes a date that was never set.

_Contract = dict[str, Any]


def is_json(path: Path) -> bool:
    opening = opening_of(head_of(path))
    return bool(_OPENS_AS_JSON.match(opening) or _HOLDS_JSON.search(opening))


def read_document(path: Path, encoding: str | None, *, is_board: bool) -> tuple[Grid, list[str]]:
    """Give the contracts as a grid, and any notes for the report."""
    limits.require_within(path.stat().st_size, _LARGEST_DOCUMENT, "bytes")
    text = "".join(decoded_blocks(path, detect_encoding(path, head_of(path), encoding)))
    messages = list(_messages(text))
    pages = [it for it in messages if isinstance(it.get("rows"), list)]
    history = [row for page in pages for row in page["rows"]]
    board = [row for message in messages for row in _futures(message)]
    bare = [it for it in messages if "ContractCode" in it]
    contracts = (board if is_board else history) or bare
    if not contracts:
        if pages if is_board else board:
            raise InputError("exchange.is_history" if is_board else "exchange.is_board")
        raise InputError("exchange.no_futures" if is_board else "exchange.no_rows")
    return _grid(contracts), _missing_pages(pages)


def _messages(text: str) -> Iterator[_Contract]:
    """The objects of a file, whether they follow one another or are in a list."""
    decoder = json.JSONDecoder(
        parse_int=str, parse_float=_plain_number, parse_constant=str, object_pairs_hook=_object
    )
    place = 0
    while start := _MESSAGE_START.search(text, place):
        try:
            value, place = decoder.raw_decode(text, start.start())
        except json.JSONDecodeError as error:
            raise InputError("exchange.not_json", line=error.lineno, column=error.colno) from None
        except RecursionError:
            raise InputError("exchange.too_deep") from None
        yield from (it for it in _as_list(value) if isinstance(it, dict))


def _plain_number(written: str) -> str:
    """7.25e+005 as 725000. An absurd exponent stays, for its cell to be refused."""
    _, _, exponent = written.lower().partition("e")
    digits = exponent.lstrip("+-0")
    if len(digits) > 2 or int(digits or 0) > _LARGEST_EXPONENT:
        return written
    plain = format(Decimal(written), "f")
    return plain.rstrip("0").rstrip(".") if "." in plain else plain


def _object(pairs: list[tuple[str, Any]]) -> _Contract:
    found: _Contract = {}
    for key, value in pairs:
        if found.setdefault(key, value) != value:
            raise InputError("exchange.key_twice", key=key)
    return found


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _futures(message: _Contract) -> Iterator[Any]:
    for part in (message, *_as_list(message.get("M"))):
        if isinstance(part, dict) and str(part.get("M")).lower() == _FUTURES_PART:
            for argument in _as_list(part.get("A") or []):
                yield from _as_list(argument)


def _missing_pages(pages: list[_Contract]) -> list[str]:
    held = sum(len(page["rows"]) for page in pages)
    totals = (str(page.get("total")) for page in pages)
    total = max((int(it) for it in totals if re.fullmatch(r"[0-9]{1,9}", it)), default=0)
    return [Message("exchange.one_page", held=held, total=total)] if held < total else []


def _grid(contracts: list[Any]) -> Grid:
    for number, contract in enumerate(contracts, start=1):
        if not isinstance(contract, dict):
            raise InputError("exchange.not_a_contract", row=number)
    keys = list(dict.fromkeys(key for contract in contracts for key in contract))
    limits.require_within(len(keys), limits.MAX_COLUMNS, "columns")

    def rows() -> Iterator[tuple[int, list[str]]]:
        yield 0, [_encodable(key) for key in keys]
        for number, contract in enumerate(contracts, start=1):
            yield number, [_cell(contract.get(key)) for key in keys]

    return Grid(Message("exchange.json"), rows, len(contracts))


def _cell(value: Any) -> str:
    text = "" if value is None else _encodable(str(value))
    return "" if text.startswith(_NO_DATE) else text


def _encodable(text: str) -> str:
    """JSON can spell half of a surrogate pair."""
    return text.encode(errors="replace").decode()

"""The types of commands' fields: what each accepts, and the limit on it."""

from datetime import UTC, date, datetime
from functools import lru_cache
from typing import Annotated, Literal, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, SkipValidation, StringConstraints

from ledger.errors import InputError
from ledger.models import Date, DateTime
from ledger.money import MAX_AMOUNT, MAX_QUANTITY
from ledger.symbols import product_of
from ledger.text import fold, fold_symbol
from ledger.times import Instant, datetime_of, parse_day, parse_since, parse_time, start_of

T = TypeVar("T")

_LONGEST_CODE = 200
_LONGEST_TEXT = 10_000


def written_time(value: object) -> str | date:
    if not isinstance(value, (str, date)):
        raise InputError("value.not_a_time", text=value)
    return value


def exact_time(value: object) -> Instant:
    parsed = parse_time(written_time(value))
    if isinstance(parsed, date):
        raise InputError("value.no_time_of_day", text=value)
    return parsed


def start_if_date_alone(value: str | date) -> Instant | None:
    parsed = parse_time(value)
    return start_of(parsed) if isinstance(parsed, date) else None


def _in_utc(instant: Instant) -> datetime:
    return datetime_of(instant).astimezone(UTC)


def _code(value: str) -> str:
    code = fold(value)
    if not code or not code.isprintable():
        raise InputError("value.bad_code", text=value)
    return code


@lru_cache(maxsize=4096)
def _symbol(value: str) -> str:
    symbol = fold_symbol(value)
    product_of(symbol)
    return symbol


def _text(value: str) -> str:
    if not value.strip() or "\0" in value:
        raise InputError("value.bad_text")
    return value


def _by_symbol(figures: dict[str, T]) -> dict[str, T]:
    folded = {_symbol(symbol): figure for symbol, figure in figures.items()}
    if len(folded) < len(figures):
        raise InputError("value.symbol_twice")
    return dict(sorted(folded.items()))


_ShortString = Annotated[str, StringConstraints(strict=True, max_length=_LONGEST_CODE)]
_as_sorted_set = AfterValidator(lambda items: tuple(sorted(set(items))))

Time = SkipValidation[str | DateTime | Date]  # `Command.instant` checks it.
TimeOrDay = Annotated[DateTime, BeforeValidator(lambda it: _in_utc(parse_since(written_time(it))))]
Deadline = Annotated[DateTime, BeforeValidator(lambda it: _in_utc(exact_time(it)))]
Day = Annotated[Date, BeforeValidator(lambda value: parse_day(written_time(value)))]
Days = Annotated[tuple[Day, ...], _as_sorted_set]

Code = Annotated[_ShortString, AfterValidator(_code)]
Codes = Annotated[tuple[Code, ...], _as_sorted_set]
Account = Annotated[_ShortString, AfterValidator(lru_cache(maxsize=65_536)(_code))]
Symbol = Annotated[_ShortString, AfterValidator(_symbol)]
Product = Annotated[_ShortString, AfterValidator(lambda value: _code(value).upper())]
Products = Annotated[tuple[Product, ...], _as_sorted_set]
Text = Annotated[
    str, StringConstraints(strict=True, max_length=_LONGEST_TEXT), AfterValidator(_text)
]
ColumnHeader = Annotated[str, StringConstraints(strict=True, max_length=_LONGEST_TEXT)]
Side = Literal["buy", "sell"]

Amount = Annotated[int, Field(strict=True, gt=0, le=MAX_AMOUNT)]
AmountOrZero = Annotated[int, Field(strict=True, ge=0, le=MAX_AMOUNT)]
SignedAmount = Annotated[int, Field(strict=True, ge=-MAX_AMOUNT, le=MAX_AMOUNT)]
Quantity = Annotated[int, Field(strict=True, gt=0, le=MAX_QUANTITY)]
Count = Annotated[int, Field(strict=True, ge=0, le=MAX_QUANTITY)]
Prices = Annotated[dict[str, Amount], AfterValidator(_by_symbol)]
Counts = Annotated[dict[str, Count], AfterValidator(_by_symbol)]

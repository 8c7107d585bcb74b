"""The reader's keywords. They are apart from `options` so that queries need not load pydantic."""

from os import PathLike
from typing import Literal, TypedDict

Unit = Literal[
    "rial",
    "toman",
    "thousand-rial",
    "thousand-toman",
    "million-rial",
    "million-toman",
    "billion-rial",
    "billion-toman",
]
DateOrder = Literal["dmy", "mdy", "ymd"]
Direction = Literal["deposit", "withdrawal"]
DecimalMark = Literal["point", "comma"]


class ReadSettings(TypedDict, total=False):
    """The fields of `ReadOptions`. They override those in the file `mapping`."""

    mapping: str | PathLike[str] | None
    columns: dict[str, str | int]
    defaults: dict[str, str]
    values: dict[str, dict[str, str]]
    unit: Unit | None
    date_order: DateOrder | None
    decimal_mark: DecimalMark | None
    encoding: str | None
    sheet: str | int | None
    account_digits: int | None
    timezone: str | None
    direction: Direction | None
    use_fees: bool | None
    new: str | None
    same: str | None
    leave_out: str | None

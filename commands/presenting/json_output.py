"""Results as JSON: amounts as integers, times in ISO 8601 with their offset, days in Jalali."""

import json
from dataclasses import is_dataclass
from datetime import date, datetime
from typing import Any

from ledger.times import format_day


def to_json(result: object) -> str:
    """The result is ASCII, so that it is safe in any terminal and code page."""
    return json.dumps(result, default=_plain)


def _plain(value: object) -> Any:
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, date):
        return format_day(value)
    if is_dataclass(value):
        return vars(value)
    raise TypeError(f"{type(value).__name__} has no JSON form")

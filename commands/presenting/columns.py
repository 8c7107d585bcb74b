"""The columns of a table. Values keep their types, and each medium draws them its own way."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any, Literal, NamedTuple

from commands.presenting.labels import label
from ledger.wording import Language

Alarm = Literal["trouble", "warning"]

# An `account` or a `symbol` has a page, and a `traced` figure leads to its row's event.
Style = Literal["plain", "prose", "figure", "traced", "percent", "account", "symbol", "badge"]

_ALARMS: dict[str, Alarm] = {
    "margin_call": "trouble",
    "breach": "trouble",
    "overdue": "trouble",
    "default": "trouble",
    "at_risk": "warning",
    "unknown": "warning",
    "grace": "warning",
    "open": "warning",
}


class Term(NamedTuple):
    """One of a fixed set of values. An English terminal shows `code`; others, the word `key`."""

    code: str
    key: str
    alarm: Alarm | None = None

    def words(self, language: Language = "en") -> str:
        return label(self.key, language)


def term(code: str | None, prefix: str = "") -> Term | None:
    return Term(code, prefix + code) if code else None


def state(code: str) -> Term:
    """A state, with the alarm that it raises."""
    alarm = _ALARMS.get(code)
    return Term(code.replace("_", " ") if alarm else code, code, alarm)


def account_status(code: str) -> Term:
    """What an account may do. Any restriction that is meant to pass is a warning."""
    alarm: Alarm | None = "warning" if code in ("closing_only", "frozen") else None
    return Term(code.replace("_", " "), f"account_state.{code}", alarm)


class ListColumn(NamedTuple):
    """`heading` is a key of the catalogue, and `value` a row's attribute or a function of the row.

    A value is a number, a day, a time, a user's text, figures by symbol, None, or anything with
    `words`, such as a `Term`. A terminal has no room for a column that `is_detail`. One that
    `shows_cancellation` says so of a row that `is_cancelled`.
    """

    heading: str
    value: str | Callable[[Any], object]
    style: Style = "plain"
    is_detail: bool = False
    shows_cancellation: bool = False

    def of(self, row: object) -> object:
        return attrgetter(self.value)(row) if isinstance(self.value, str) else self.value(row)

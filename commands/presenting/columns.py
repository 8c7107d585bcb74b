"""The columns of a table. Values keep their types, and each medium draws them its own way."""

from collections.abc import Callable
from datetime import date, datetime
from operator import attrgetter
from typing import Any, Literal, NamedTuple

from commands.presenting.labels import label
from ledger.text import printable
from ledger.times import format_day, format_time
from ledger.wording import Language, said

Alarm = Literal["trouble", "warning"]

# In the console, an `account` or a `symbol` links to its page, a `traced` figure to its event, and
# a `call` to the page of its row's margin call.
Style = Literal[
    "plain", "prose", "figure", "traced", "percent", "account", "symbol", "call", "badge"
]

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
    """One of a fixed set of values. An English terminal shows `code`; all else translates `key`."""

    code: str
    key: str
    alarm: Alarm | None = None

    def words(self, language: Language = "en") -> str:
        return label(self.key, language)


def term(code: str | None, prefix: str = "") -> Term | None:
    return Term(code, prefix + code) if code else None


def topic_term(topic: str) -> Term:
    return Term(topic, f"topic.{topic.replace('.', '_')}")


def state(code: str | None) -> Term | None:
    """A state, marked as a warning or as trouble where it is one."""
    if code is None:
        return None
    alarm = _ALARMS.get(code)
    return Term(code.replace("_", " ") if alarm else code, code, alarm)


def account_status(code: str | None) -> Term | None:
    """An account's status. The temporary restrictions are marked as warnings."""
    if code is None:
        return None
    alarm: Alarm | None = "warning" if code in ("closing_only", "frozen") else None
    return Term(code.replace("_", " "), f"account_state.{code}", alarm)


class ListColumn(NamedTuple):
    """One column.

    `heading` is a catalogue key. `value` is a row's attribute or a function of a row. A value is a
    number, a day, a time, a user's text, figures by symbol, None, or an object with a `words`
    method. A column that `is_detail` is left out in a terminal. A column that `shows_cancellation`
    adds "(cancelled)" if its row `is_cancelled`. A column that `is_internal` holds staff names,
    command ids or reasons. A customer's pages leave it out, and a customer's files leave it empty.
    """

    heading: str
    value: str | Callable[[Any], object]
    style: Style = "plain"
    is_detail: bool = False
    shows_cancellation: bool = False
    is_internal: bool = False

    def of(self, row: object) -> object:
        return attrgetter(self.value)(row) if isinstance(self.value, str) else self.value(row)


def as_text(value: object, language: Language) -> str:
    """A value other than a figure, as text that is safe in a terminal or a spreadsheet."""
    match value:
        case str() if type(value) is str:  # the common case, which skips the slow protocol check
            return printable(value)
        case bool():
            return label("yes" if value else "no", language)
        case datetime():
            return format_time(value)
        case date():
            return format_day(value)
    return printable(said(value, language))

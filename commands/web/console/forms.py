"""The commands that have a form, and how a filled form becomes one."""

from collections.abc import Mapping
from typing import Any

from commands.numbers import whole_number

# By command type, its fields. `?` marks one that may be left empty.
FORMS = {
    "deposit": ("account", "amount", "reference?"),
    "delivery_notice": ("account", "symbol", "quantity"),
    "cancel": ("target", "reason"),
    "set_limit": ("account", "symbol", "limit"),
    "declare_hedge": ("account", "symbol", "instrument", "side", "quantity"),
    "close_day": (),
}
CHOICES = {"instrument": ("call", "put"), "side": ("buy", "sell")}

_NUMBERS = frozenset({"amount", "quantity", "limit"})
_BY_SYMBOL = ("prices", "open_interest")  # a close's fields are named like prices:GB29OR02


def command_from(kind: str, form: Mapping[str, str]) -> dict[str, Any]:
    command: dict[str, Any] = {"type": kind, "id": form.get("id"), "at": form.get("at")}
    fields = {field.rstrip("?") for field in FORMS[kind]}
    for name, text in form.items():
        group, _, symbol = name.partition(":")
        if text and name in fields:
            command[name] = whole_number(text) if name in _NUMBERS else text
        elif text and group in _BY_SYMBOL:
            command.setdefault(group, {})[symbol] = whole_number(text)
    return command

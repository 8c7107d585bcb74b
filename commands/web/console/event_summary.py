"""The main fields of a recorded event, with their labels."""

from collections.abc import Iterator, Mapping
from typing import Any

from commands.web.console.forms.labels import choice_label, field_label
from commands.web.console.forms.summary import SummaryLine
from ledger.wording import Language
from projections.accounts.statements.customer_copy import INTERNAL_FIELDS

# Times and days are left out: they are stored as microseconds, or in the Gregorian calendar.
_SHOWN = "name kind product symbol quantity price amount initial spot channel reference reason note"
_FILLS = ("trade.recorded", "trade.carried_in")


def event_summary(
    topic: str, data: Mapping[str, Any], language: Language, *, for_customer: bool = False
) -> Iterator[SummaryLine]:
    def label(name: str) -> str:
        return field_label("event", name, language)

    if for_customer:
        data = {name: value for name, value in data.items() if name not in INTERNAL_FIELDS}
    if topic in _FILLS:
        side = "buy" if data["quantity"] > 0 else "sell"
        yield SummaryLine((label("side"),), [choice_label(side, language)])
        data = {**data, "quantity": abs(data["quantity"])}
    for name in _SHOWN.split():
        if isinstance(value := data.get(name), int | str):
            shown = choice_label(str(value), language) if name in ("kind", "channel") else value
            yield SummaryLine((label(name),), [shown])
    for symbol, price in data.get("prices", {}).items():
        yield SummaryLine((label("prices"), symbol), [price])

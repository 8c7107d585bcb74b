"""A command or a recorded event as labelled values."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from pydantic import BaseModel

from commands.models import Command
from commands.web.console.forms.labels import choice_label, field_label
from commands.web.console.forms.shapes import TIME, Shape, form_of
from ledger.terms import format_percent
from ledger.wording import Language
from projections.accounts.statements.customer_copy import INTERNAL_FIELDS

# Times and days are left out: they are stored as microseconds, or in the Gregorian calendar.
_SHOWN = "name kind product symbol quantity price amount initial spot channel reference reason note"
_FILLS = ("trade.recorded", "trade.carried_in")


class SummaryLine(NamedTuple):
    """One field. `labels` is its path within the command. `values` is empty if the field is."""

    labels: tuple[str, ...]
    values: list[object]
    is_account: bool = False


def summary(command: Command, language: Language) -> list[SummaryLine]:
    return list(_Summariser(command.type, language).of_model(command, form_of(command.type)))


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


class _Summariser(NamedTuple):
    kind: str
    language: Language

    def of_model(
        self, model: BaseModel, shapes: tuple[Shape, ...], *above: str
    ) -> Iterator[SummaryLine]:
        names = {field.alias or name: name for name, field in type(model).model_fields.items()}
        for shape in shapes:
            if (name := names[shape.name]) in model.model_fields_set and shape is not TIME:
                label = field_label(self.kind, shape.name, self.language)
                yield from self.of_field(getattr(model, name), shape, *above, label)

    def of_field(self, value: Any, shape: Shape, *labels: str) -> Iterator[SummaryLine]:
        if value is None:
            yield SummaryLine(labels, [])
        elif shape.kind == "group":
            yield from self.of_model(value, shape.parts, *labels)
        elif shape.kind == "rows":
            for number, row in enumerate(value, start=1):
                yield from self.of_model(row, shape.parts, *labels[:-1], str(number))
        elif shape.kind == "by_symbol":
            yield from (
                SummaryLine((*labels, symbol), [figure]) for symbol, figure in value.items()
            )
        else:
            items = value if isinstance(value, tuple) else [value]
            yield SummaryLine(
                labels, [self.worded(it, shape) for it in items], shape.kind == "account"
            )

    def worded(self, value: object, shape: Shape) -> object:
        if isinstance(value, bool):
            return choice_label("yes" if value else "no", self.language)
        if isinstance(value, Fraction):
            return format_percent(value)
        return choice_label(str(value), self.language) if shape.choices else value

"""What a form is made of, worked out from a model's types."""

from datetime import date, datetime, time
from fractions import Fraction
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin, get_type_hints

from pydantic import BaseModel

from ledger import command_fields as fields
from ledger.commands import MODELS, Command
from ledger.decisions.approvals import COVERABLE

Leaf = Literal["number", "rate", "day", "time", "clock", "choice", "flag", "code", "text"]
Picked = Literal["account", "symbol", "product", "command"]
Kind = Leaf | Picked | Literal["list", "choices", "group", "pair", "rows", "by_symbol"]

_BY_ALIAS: list[tuple[Any, Kind]] = [
    (fields.Account, "account"),
    (fields.Symbol, "symbol"),
    (fields.Product, "product"),
    (fields.Code, "code"),
]
_BY_TYPE: dict[Any, Kind] = {
    int: "number",
    bool: "flag",
    Fraction: "rate",
    date: "day",
    datetime: "time",
    time: "clock",
}
# The models type these fields as plain codes, so they are recognised by name.
_BY_NAME: dict[str, Kind] = {"buyer": "account", "seller": "account", "target": "command"}


class Shape(NamedTuple):
    """One field. `parts` are those of a group, a pair or a row, or the one item of a list.

    A field that `is_required` and `is_nullable` is sent as null when it is left empty.
    """

    name: str
    kind: Kind
    is_required: bool = True
    is_nullable: bool = False
    default: object = None
    choices: tuple[str, ...] = ()
    parts: tuple["Shape", ...] = ()

    @property
    def must_be_filled(self) -> bool:
        return self.is_required and not self.is_nullable and self.kind not in ("list", "choices")


TIME = Shape("at", "time", is_required=False)
RESTATE = Shape("restate", "text", is_required=False, is_nullable=True)


@cache
def form_of(command_type: str) -> tuple[Shape, ...]:
    own = (it for it in fields_of(MODELS[command_type]) if it.name not in Command.model_fields)
    return TIME, *map(_with_command_types, own), RESTATE


def _with_command_types(shape: Shape) -> Shape:
    is_open_list = shape.name == "types" and shape.kind == "list"
    return shape._replace(kind="choices", choices=tuple(COVERABLE)) if is_open_list else shape


def fields_of(model: type[BaseModel]) -> tuple[Shape, ...]:
    hints = get_type_hints(model, include_extras=True)
    return tuple(
        _shape_of(field.alias or name, hints[name])._replace(
            is_required=field.is_required(),
            default=field.default if isinstance(field.default, str | int) else None,
        )
        for name, field in model.model_fields.items()
    )


def _shape_of(name: str, hint: Any) -> Shape:
    origin, inner = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        first = next(each for each in inner if each is not NoneType)
        return _shape_of(name, first)._replace(is_nullable=NoneType in inner)
    if origin is Annotated:
        kind = next((kind for alias, kind in _BY_ALIAS if hint == alias), None)
        return Shape(name, _BY_NAME.get(name, kind)) if kind else _shape_of(name, inner[0])
    if origin is Literal:
        return Shape(name, "choice", choices=inner)
    if origin is dict:
        return Shape(name, "by_symbol")
    if origin is tuple:
        return _sequence(name, inner)
    if issubclass(hint, BaseModel):
        return Shape(name, "group", parts=fields_of(hint))
    return Shape(name, _BY_TYPE.get(hint, "text"))


def _sequence(name: str, items: tuple[Any, ...]) -> Shape:
    if items[-1] is not ...:
        parts = (_shape_of(str(index), each) for index, each in enumerate(items))
        return Shape(name, "pair", parts=tuple(parts))
    item = _shape_of(name, items[0])
    if item.kind == "group":
        return Shape(name, "rows", parts=item.parts)
    if item.kind == "choice":
        return Shape(name, "choices", choices=item.choices)
    return Shape(name, "list", parts=(item,))

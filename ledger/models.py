"""The base of the pydantic models: frozen, closed to unknown fields, and built at first use."""

from datetime import date, datetime
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, GetPydanticSchema
from pydantic_core import core_schema

M = TypeVar("M", bound=BaseModel)

# The schemas are named because pydantic does not recognise these classes under freezegun, and a
# user's test may well be the first to build a model.
Date = Annotated[date, GetPydanticSchema(lambda *_: core_schema.date_schema())]
DateTime = Annotated[datetime, GetPydanticSchema(lambda *_: core_schema.datetime_schema())]

_new = object.__new__
_set_fields, _set_given, _set_extra, _set_private = (
    vars(BaseModel)[slot].__set__
    for slot in (
        "__dict__",
        "__pydantic_fields_set__",
        "__pydantic_extra__",
        "__pydantic_private__",
    )
)
_NO_NAMES: frozenset[str] = frozenset()


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


def assemble(model: type[M], fields: dict[str, Any]) -> M:
    """A model from all of its fields, already checked. As `model_construct`, but far cheaper."""
    made = _new(model)
    _set_fields(made, fields)
    _set_given(made, _NO_NAMES)
    _set_extra(made, None)
    _set_private(made, None)
    return made

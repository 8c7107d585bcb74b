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

_new, _set = object.__new__, object.__setattr__
_NO_NAMES: frozenset[str] = frozenset()


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


def assemble(model: type[M], fields: dict[str, Any]) -> M:
    """A model from all of its fields, already checked. As `model_construct`, but far cheaper."""
    made = _new(model)
    _set(made, "__dict__", fields)
    _set(made, "__pydantic_fields_set__", _NO_NAMES)
    _set(made, "__pydantic_extra__", None)
    _set(made, "__pydantic_private__", None)
    return made

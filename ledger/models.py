"""The base of the pydantic models: frozen, closed to unknown fields, and built at first use."""

from datetime import date, datetime
from functools import cache
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, GetPydanticSchema
from pydantic_core import core_schema

M = TypeVar("M", bound=BaseModel)

# The schemas are named because pydantic does not recognise these classes under freezegun, and a
# user's test may well be the first to build a model.
Date = Annotated[date, GetPydanticSchema(lambda *_: core_schema.date_schema())]
DateTime = Annotated[datetime, GetPydanticSchema(lambda *_: core_schema.datetime_schema())]


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


def assemble(model: type[M], fields: dict[str, Any]) -> M:
    """A model from all of its fields, already validated and in their declared order.

    It is restored as `pickle` would restore it, which is several times faster than the constructor
    or `model_construct`. Use it only for what is built for every line of a batch.
    """
    made = object.__new__(model)
    made.__setstate__({**_blank_state(model), "__dict__": fields})
    return made


@cache
def _blank_state(model: type[BaseModel]) -> dict[str, Any]:
    return model.model_construct().__getstate__()

"""The base of the pydantic models: frozen, closed to unknown fields, and built at first use."""

from collections.abc import Callable
from datetime import date, datetime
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


def assembler(model: type[M]) -> Callable[[dict[str, Any]], M]:
    """A function that makes a model from all its fields, validated and in their declared order.

    The model is restored as `pickle` would restore it, which is faster than the constructor or
    `model_construct`. Use this only for what is built for every line of a batch.
    """
    state = model.model_construct().__getstate__()
    create, restore = model.__new__, model.__setstate__

    def assemble(fields: dict[str, Any]) -> M:
        made = create(model)
        restore(made, dict(state, __dict__=fields))
        return made

    return assemble

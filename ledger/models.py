"""The base of the pydantic models: frozen, closed to unknown fields, and built at first use."""

from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict

M = TypeVar("M", bound=BaseModel)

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

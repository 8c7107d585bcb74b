"""The OpenAPI document, derived by FastAPI and then corrected for our dates and integers."""

from functools import cache
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import TypeAdapter

from commands.models import AnyCommand
from commands.web.api.problems import ProblemDocument
from commands.web.responses import MEDIA_TYPES

_REFERENCE = "#/components/schemas/{model}"

_DESCRIPTION = (
    "Amounts are whole rials and may pass 2^53: parse them as 64-bit or big integers. "
    "A list has a `Link` header with rel=next while there is more of it."
)

_DAY_OUT = {"pattern": r"^\d{4}/\d\d/\d\d$", "description": "A Jalali day."}
_DAY_IN = {"description": "A Jalali or Gregorian day.", "examples": ["1402/01/20"]}
_TIME_IN = {"description": "Jalali in Tehran, or ISO 8601.", "examples": ["1402/01/20 10:30"]}
_CLOCK_IN = {"description": "On Tehran's wall clock.", "examples": ["10:00"]}


def as_files(*forms: str) -> dict[int | str, dict[str, Any]]:
    """The `responses` of a route that can answer with these kinds of file."""
    file = {"schema": {"type": "string", "format": "binary"}}
    return {200: {"content": {MEDIA_TYPES[form].partition(";")[0]: file for form in forms}}}


@cache
def query_parameters(api: FastAPI, operation_id: str) -> dict[str, bool]:
    """The names of a route's query parameters, and whether each may be repeated."""
    return {
        parameter["name"]: parameter["schema"].get("type") == "array"
        for path in document_of(api)["paths"].values()
        for operation in path.values()
        if operation["operationId"] == operation_id
        for parameter in operation.get("parameters", ())
        if parameter["in"] == "query"
    }


@cache
def document_of(api: FastAPI) -> dict[str, Any]:
    derived = get_openapi(
        title="ime-ledger",
        version=version("ime-ledger"),
        description=_DESCRIPTION,
        routes=api.routes,
    )
    document: dict[str, Any] = _with_formats(derived, {"date": _DAY_OUT})
    document["paths"] = {f"/api{path}": item for path, item in document["paths"].items()}
    document["components"]["schemas"] |= _schemas("Problem", ProblemDocument) | _command_schemas()
    return document


def _command_schemas() -> dict[str, Any]:
    schemas = _schemas("Command", AnyCommand)
    for reference in schemas["Command"]["discriminator"]["mapping"].values():
        command = schemas[reference.rpartition("/")[2]]
        command["required"].insert(0, "type")  # Its default is only for Python's constructors.
        command["properties"]["at"] = {"type": "string", **_TIME_IN}
    return {
        name: _with_formats(schema, {"date": _DAY_IN, "date-time": _TIME_IN, "time": _CLOCK_IN})
        for name, schema in schemas.items()
    }


def _schemas(name: str, annotation: Any) -> dict[str, Any]:
    schema = TypeAdapter(annotation).json_schema(ref_template=_REFERENCE)
    return {**schema.pop("$defs"), name: schema}


def _with_formats(node: Any, formats: dict[str, Any]) -> Any:
    """Replace string formats that a Jalali date would fail, and ask for 64-bit integers."""
    if isinstance(node, list):
        return [_with_formats(each, formats) for each in node]
    if not isinstance(node, dict):
        return node
    schema = {key: _with_formats(value, formats) for key, value in node.items()}
    if schema.get("type") == "integer":
        return schema | {"format": "int64"}
    if schema.get("type") == "string" and schema.get("format") in formats:
        schema |= formats[schema.pop("format")]
    return schema

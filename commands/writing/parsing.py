"""From a line of JSON or a mapping to a typed command, or to an error in plain words."""

import json
from collections import Counter
from collections.abc import Mapping
from datetime import date, datetime
from difflib import get_close_matches
from functools import cache
from hashlib import sha256
from types import NoneType
from typing import Any

from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from ledger.commands import MODELS, AnyCommand, Command
from ledger.errors import InputError
from ledger.text import quoted
from ledger.times import Instant, datetime_of
from ledger.wording import entry_of

_DIGEST_BYTES = 16
_TIME_FIELD = {"at"}
# A command that is sent again is the same command, with or without a reason to restate.
_NOT_CONTENT = {"at", "restate"}
_MOST_FAULTS_SHOWN = 5
_OWN_MODELS = frozenset(MODELS.values())
_PLAIN_TYPES = frozenset({str, int, NoneType, date, datetime})


def parse_command(source: str | Mapping[str, Any] | Command | InputError) -> Command:
    """Read a command from a line of JSON or a mapping. A typed command passes as it is."""
    try:
        if isinstance(source, str):
            command: Command = _validator().validate_json(source)
            # Counting keys is cheap, and leaves the slow search for a repeated key to rare lines.
            is_plain = source.isprintable() and " :" not in source
            if not is_plain or source.count('":') != len(command.model_fields_set):
                json.loads(source, object_pairs_hook=_refuse_repeated_keys)
        elif isinstance(source, InputError):
            raise source
        else:
            command = _validator().validate_python(source)
    except ValidationError as error:
        raise explain(error, skip_type=True) from None
    return command


def revalidated(source: Mapping[str, Any] | Command) -> Mapping[str, Any] | Command | InputError:
    """Check the models that a program gives, because pydantic does not validate a changed copy."""
    fields = vars(source) if type(source) in _OWN_MODELS else source
    if type(fields) is dict and _PLAIN_TYPES.issuperset(map(type, fields.values())):
        return fields  # The batch validates every dictionary.
    try:
        command = parse_command(source)
        checked = parse_command(_fields_of(command))
    except InputError as error:
        return error
    # The fields that a subclass adds are kept, because they count in the digest.
    return checked if type(command) is type(checked) else command.model_copy(update=vars(checked))


def digest_of(command: Command, at: Instant) -> bytes:
    """A hash of the command's content, which does not depend on how it was written."""
    serializer = type(command).__pydantic_serializer__
    content = serializer.to_json(command, exclude=_NOT_CONTENT, exclude_defaults=True)
    return sha256(f"{command.type} {at} ".encode() + content).digest()[:_DIGEST_BYTES]


def as_plain_data(command: Command, at: Instant) -> dict[str, Any]:
    """Plain data that `parse_command` reads as the same command."""
    fields = _fields_of(command, mode="json", exclude=_TIME_FIELD, exclude_defaults=True)
    return {"type": command.type, "at": datetime_of(at).isoformat(), **fields}


def checked_reason(restate: str) -> str:
    """A reason to restate that is given for a whole batch."""
    try:
        Command.model_validate({"type": "", "id": "-", "at": "", "restate": restate})
    except ValidationError as error:
        raise explain(error) from None
    return restate


def explain(error: ValidationError, *, skip_type: bool = False) -> InputError:
    """`skip_type` leaves out the command's type, with which each location then begins."""
    faults = [_explain(each, skip_type) for each in error.errors()[:_MOST_FAULTS_SHOWN]]
    if len(faults) == 1:
        return faults[0]
    return InputError("field.several", field=faults[0].field, faults=faults)


def _fields_of(command: Command, **options: Any) -> Any:
    """The fields of the ledger's own model, whatever a subclass has added or changed."""
    serializer = MODELS[command.type].__pydantic_serializer__
    return serializer.to_python(command, by_alias=True, warnings=False, **options)


@cache
def _validator() -> Any:
    """Built at first use, which for a long file is in the process that reads ahead."""
    return TypeAdapter[Command](AnyCommand).validator


def _explain(fault: ErrorDetails, skip_type: bool) -> InputError:
    kind, context, location = fault["type"], fault.get("ctx", {}), fault["loc"]
    field = ".".join(map(str, location[skip_type:]))
    if kind == "json_invalid":
        return InputError("field.not_json", cause=str(context["error"]).replace("line 1 ", ""))
    if not location and skip_type:
        if "tag" in context:
            return InputError(
                "field.unknown_type", field="type", given=context["tag"], types=list(MODELS)
            )
        return InputError("field.no_type", field="type", types=list(MODELS))
    if kind == "extra_forbidden":
        return _unknown_field(field, location)
    if entry_of(f"field.{kind}"):  # Some of pydantic's kinds of error have words of our own.
        return InputError(
            f"field.{kind}", field=field, given=_as_written(fault["input"]), **context
        )
    if isinstance(cause := context.get("error"), InputError):
        return InputError("field.refused", field=field, cause=cause)
    return InputError("field.unreadable", field=field, cause=str(cause or fault["msg"]).rstrip("."))


def _as_written(value: object) -> str:
    """A value as JSON has it, so that 5, 5.0 and "5" can be told apart."""
    return quoted(json.dumps(value, ensure_ascii=False, default=str))[1:-1]


def _unknown_field(field: str, location: tuple[int | str, ...]) -> InputError:
    model = MODELS.get(str(location[0]))
    if model is None or len(location) != 2:
        return InputError("field.unknown_inner", field=field)
    names = [each.alias or name for name, each in model.model_fields.items()]
    if close := get_close_matches(str(location[1]), names, n=1):
        return InputError("field.misspelled", field=field, likely=close[0], fields=names)
    return InputError("field.unknown", field=field, fields=names)


def _refuse_repeated_keys(pairs: list[tuple[str, Any]]) -> None:
    for key, count in Counter(key for key, _ in pairs).items():
        if count > 1:
            raise InputError("field.repeated", field=key)

"""Reading a submitted form as a command, and attaching each error to its field."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any
from uuid import uuid4

from commands.query_arguments import whole_number
from commands.web.console.forms.labels import field_label
from commands.web.console.forms.shapes import Shape, form_of
from ledger.errors import BatchError, InputError
from ledger.text import fold
from ledger.wording import Language

WHOLE_FORM = ""
NONE = "-"  # Users type this to empty a list, since an empty field leaves it unchanged.

_MINUS = ("-", "\N{MINUS SIGN}")
_CLOCK = re.compile(r"([01]?\d|2[0-3]):[0-5]\d(:[0-5]\d)?", re.ASCII)


class FilledForm:
    """`typed` is the text in each field, and `problems` what is wrong with each.

    Both go by a field's path, such as `pairs.0.buyer` or `prices.GB29OR02`.
    """

    def __init__(self, kind: str, typed: Mapping[str, str], language: Language) -> None:
        self.kind = kind
        self.shapes = form_of(kind)
        self.typed = _without_blank_rows(self.shapes, typed)
        self.problems: defaultdict[str, list[InputError]] = defaultdict(list)
        self._language: Language = language
        self._paths_read = {WHOLE_FORM}

    def command(self) -> dict[str, Any]:
        """Fields that cannot be read are left out, and noted in `problems`."""
        return {"type": self.kind, "id": self.typed.get("id"), **self._read_all(self.shapes, "")}

    def has(self, path: str) -> bool:
        return bool(self.typed.get(path) or keys_under(path, self.typed))

    def count_rows(self, path: str) -> int:
        return len(keys_under(path, self.typed))

    @property
    def kinds(self) -> set[str]:
        """The kinds of all its fields, including nested ones."""
        return {each.kind for shape in self.shapes for each in (shape, *shape.parts)}

    def refuse(self, refusal: InputError) -> None:
        """Attach each error of the form's `command` to the nearest field that holds it."""
        for error in single_errors(refusal):
            path = error.field or WHOLE_FORM
            while path not in self._paths_read:
                path = path.rpartition(".")[0]
            self.problems[path].append(self._with_label(error, path) if path else error)

    def _with_label(self, error: InputError, path: str) -> InputError:
        """Replace the field's JSON name in a validation error with its label."""
        if error.code == "field.refused":
            cause: InputError = error.figures["cause"]
            return cause
        if error.code == "field.unreadable":  # Its cause is pydantic's message, in English.
            return InputError("field.not_accepted")
        if error.code.startswith("field."):
            name = field_label(self.kind, path, self._language)
            return InputError(error.code, field=name, **error.figures)
        return error

    def _read_all(self, shapes: tuple[Shape, ...], prefix: str) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for shape in shapes:
            path = prefix + shape.name
            self._paths_read.add(path)
            if self.has(path) or (shape.must_be_filled and shape.parts):
                values[shape.name] = self._read(shape, path)
            elif shape.must_be_filled:
                self.problems[path].append(InputError("field.empty"))
            elif shape.is_required:
                values[shape.name] = None if shape.is_nullable else []
        return values

    def _read(self, shape: Shape, path: str) -> object:
        keys, text = keys_under(path, self.typed), self.typed.get(path, "")
        match shape.kind:
            case "group":
                return self._read_all(shape.parts, f"{path}.")
            case "pair":
                return list(self._read_all(shape.parts, f"{path}.").values())
            case "rows":
                return [self._read_all(shape.parts, f"{path}.{key}.") for key in keys]
            case "by_symbol":
                return self._read_all(tuple(Shape(key, "number") for key in keys), f"{path}.")
            case "choices":
                return keys
            case "list":
                return [] if text == NONE else items_in(text)
        try:
            return _value_of(shape, text)
        except InputError as error:
            self.problems[path].append(error)
            return None


def new_id() -> str:
    """A new command id for each blank form, so that a form that is sent twice is recorded once."""
    return f"console-{uuid4()}"


def keys_under(path: str, typed: Mapping[str, str]) -> list[str]:
    """The rows, symbols or parts of a field in which something is typed."""
    start = f"{path}."
    below = (name.removeprefix(start) for name in typed if name.startswith(start) and typed[name])
    return list(dict.fromkeys(name.split(".")[0] for name in below))


def items_in(text: str) -> list[str]:
    return re.findall(r"[^\s,،]+", text)


def first_cause(refusal: InputError) -> InputError:
    return next(single_errors(refusal))


def typed_as(value: object, path: str) -> dict[str, str]:
    """Turn a JSON value into the form fields that would be read as that value."""
    if isinstance(value, list):
        value = dict(enumerate(value))
    if isinstance(value, dict):
        inner = (typed_as(each, f"{path}.{key}") for key, each in value.items())
        return {name: text for fields in inner for name, text in fields.items()}
    if isinstance(value, bool):
        return {path: "yes" if value else "no"}
    return {} if value is None else {path: str(value)}


def _value_of(shape: Shape, text: str) -> object:
    folded = fold(text)
    match shape.kind:
        case "number":
            return -whole_number(folded[1:]) if folded.startswith(_MINUS) else whole_number(text)
        case "flag":
            return text == "yes"
        case "clock":
            if not (clock := _CLOCK.fullmatch(folded)):
                raise InputError("value.not_a_clock_time", text=text)
            return folded if len(clock[1]) == 2 else f"0{folded}"
    return text


def _without_blank_rows(shapes: tuple[Shape, ...], typed: Mapping[str, str]) -> dict[str, str]:
    """Rows are renumbered, so that an error about the second pair is shown at the second."""
    kept = {name: text for name, text in typed.items() if text}
    for path in (shape.name for shape in shapes if shape.kind == "rows"):
        numbers = {key: number for number, key in enumerate(keys_under(path, kept))}
        rows = [name for name in kept if name.startswith(f"{path}.")]
        cells = [(name.removeprefix(f"{path}.").partition("."), kept.pop(name)) for name in rows]
        kept |= {f"{path}.{numbers[key]}.{part}": text for (key, _, part), text in cells}
    return kept


def single_errors(error: InputError) -> Iterator[InputError]:
    if isinstance(error, BatchError):
        for problem in error.problems:
            yield from single_errors(problem.error)
    else:
        yield from error.figures["faults"] if error.code == "field.several" else [error]

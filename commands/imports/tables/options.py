"""Options for reading a file, given as flags or in a TOML mapping file."""

import codecs
import json
import re
from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from commands.imports.tables.limits import MAX_MAPPING_BYTES
from commands.imports.tables.settings import DateOrder, DecimalMark, Direction, Unit
from commands.imports.tables.toml import parse_toml
from ledger.errors import InputError
from ledger.text import fold, quoted

NO_ACCOUNT = "no-account"
_SPAN = re.compile(r"([0-9]{1,9})(?:-([0-9]{1,9}))?")

Answer = Literal["new", "same"]


class ReadOptions(BaseModel):
    """How to read a file. A mapping file has the same keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)

    columns: dict[str, str] = {}
    """By field: its column's header or number, or "" to leave the field unread."""
    defaults: dict[str, str] = {}
    """By field: the value for rows that give none."""
    values: dict[str, dict[str, str]] = {}
    """By field: the file's own words, each with what it stands for."""
    unit: Unit | None = None
    date_order: DateOrder | None = None
    decimal_mark: DecimalMark | None = None
    encoding: str | None = None
    sheet: str | None = None
    account_digits: Annotated[int, Field(ge=1, le=64)] | None = None
    """Pads numeric account codes with the zeros that a spreadsheet dropped."""
    timezone: str | None = None
    """The zone of times that have no offset, if it is not Tehran's."""
    direction: Direction | None = None
    """For a cash file of one kind only."""
    use_fees: bool = False
    """Books a trade file's own fees."""
    new: str | None = None
    """Rows, as in "3,7-9" or "all", that are facts of their own though they look like others."""
    same: str | None = None
    """Rows that are the facts that they look like, and so are not booked."""
    leave_out: str | None = None
    """Rows that are not booked: numbers, or "no-account" for those without a customer."""

    @classmethod
    def from_mapping(cls, content: bytes) -> Self:
        """Read the content of a mapping file."""
        if len(content) > MAX_MAPPING_BYTES:
            raise InputError("file.mapping_too_large")
        is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        try:
            text = content.decode("utf-16" if is_utf16 else "utf-8-sig")
            settings = parse_toml(text.replace("\u00a0", " "))
        except UnicodeError:
            raise InputError("file.mapping_not_utf8") from None
        except InputError as error:
            raise InputError("file.mapping_not_toml", cause=error) from None
        return cls().updated(**settings)

    @classmethod
    def from_file(cls, path: Path) -> Self:
        try:
            with path.open("rb") as stream:
                return cls.from_mapping(stream.read(MAX_MAPPING_BYTES + 1))
        except OSError as error:
            raise InputError("file.mapping_unreadable", path=path, cause=error.strerror) from None

    def with_text(self, fields: Mapping[str, str]) -> Self:
        """Override these options from a form or a query. A table is lines of `field=value`."""
        given: dict[str, Any] = {name: fields.get(name) or None for name in TEXT_SETTINGS}
        for name in ("columns", "defaults"):
            lines = filter(str.strip, (given[name] or "").splitlines())
            given[name] = dict(map(field_and_value, lines))
        return self.updated(**given)

    def as_mapping(self) -> str:
        """The content of a mapping file, with one option on each line."""
        return "\n".join(_toml_lines(self.model_dump(exclude_defaults=True)))

    def under(self, given: "ReadOptions") -> Self:
        """Let `given` win, except that the rows which either leaves out stay out."""
        leave_out = ",".join(filter(None, (self.leave_out, given.leave_out))) or None
        return self.updated(**given.model_dump(exclude_unset=True) | {"leave_out": leave_out})

    def updated(self, /, **changes: Any) -> Self:
        """Override these options. Tables are merged, and None changes nothing."""
        try:
            return self.model_validate(_merged(self.model_dump(exclude_unset=True), changes))
        except ValidationError as error:
            causes = "; ".join(
                f"{quoted('.'.join(map(str, cause['loc'])))}: {cause['msg'].lower()}"
                for cause in error.errors()
            )
            keys = ", ".join(type(self).model_fields)
            raise InputError("file.bad_setting", causes=causes, keys=keys) from None


TEXT_SETTINGS = tuple(name for name in ReadOptions.model_fields if name != "values")


def _merged(old: dict[str, Any], new: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(old)
    for key, value in new.items():
        if isinstance(value, dict) and isinstance(old.get(key), dict):
            merged[key] = _merged(old[key], value)
        elif value is not None:
            merged[key] = value
    return merged


def _toml_lines(table: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    """Text, whole numbers and booleans are written in TOML as they are in JSON."""
    for key, value in table.items():
        name = key if key.isascii() and key.isidentifier() else json.dumps(key, ensure_ascii=False)
        if isinstance(value, dict):
            yield from _toml_lines(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name} = {json.dumps(value, ensure_ascii=False)}"


def field_and_value(line: str) -> tuple[str, str]:
    field, equals, value = line.partition("=")
    if not equals:
        raise InputError("file.not_a_pair", text=line)
    return field.strip().lower(), value.strip()


def options_from(
    base: ReadOptions | None, /, mapping: str | PathLike[str] | None = None, **settings: Any
) -> ReadOptions:
    """Keywords win over the mapping file, and that over `base`."""
    mapped = ReadOptions.from_file(Path(mapping)) if mapping else ReadOptions()
    return (base or ReadOptions()).under(mapped).updated(**settings)


class RowSelection:
    """Rows as in "3,7-9", and perhaps a keyword. Any other text is a span without rows."""

    def __init__(self, given: str | None, keyword: str) -> None:
        parts = re.findall(r"[^\s,،]+", fold(given or "").lower())
        self.has_keyword = keyword in parts
        self.spans = {it: _span(it) for it in parts if it != keyword}

    def __contains__(self, row: int) -> bool:
        return any(row in span for span in self.spans.values())


class Answers:
    """What `--new` and `--same` say about rows that may be duplicates."""

    def __init__(self, options: ReadOptions) -> None:
        new, same = RowSelection(options.new, "all"), RowSelection(options.same, "all")
        if new.has_keyword and same.has_keyword:
            raise InputError("identity.bad_rows", field="same", flag="same", text="all")
        self._for_all: Answer | None = None
        self._numbered: list[tuple[range, Answer]] = []
        for answer, rows in zip(get_args(Answer), (new, same), strict=True):
            others = [span for span, _ in self._numbered]
            for part, span in rows.spans.items():
                if not span or any(it.start < span.stop and span.start < it.stop for it in others):
                    raise InputError("identity.bad_rows", field=answer, flag=answer, text=part)
                self._numbered.append((span, answer))
            if rows.has_keyword:
                self._for_all = answer

    def by_number(self, row: int) -> Answer | None:
        """The answer that names this row. "all" does not count."""
        for span, answer in self._numbered:
            if row in span:
                return answer
        return None

    def for_row(self, row: int) -> Answer | None:
        return self.by_number(row) or self._for_all


def _span(part: str) -> range:
    match = _SPAN.fullmatch(part)
    return range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)

"""Everything that the ledger says, in English and Persian. Words are made last, from a code.

The code `account.unknown` is the entry `unknown` of `account.toml` in this folder. An entry is
read when it is first needed, so a query pays only for the words that it prints.

In an entry, `{amount:,}` groups digits and `{account:q}` quotes a user's text. Days and times come
out in Jalali, lists with commas unless they are `{faults:sentences}`, and a `Message` or an error
in the same language as the rest. `{@option:unit toman}` is a remedy: see `remedies.py`.
"""

import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from functools import cache
from pathlib import Path
from string import Formatter
from typing import Any, Literal, Protocol, Self, runtime_checkable

from ledger.jalali import format_datetime, format_day
from ledger.text import printable, quoted
from ledger.wording.remedies import Remedy, current_wording

Language = Literal["en", "fa"]

FOLDER = Path(__file__).parent

_CODE = re.compile(r"([a-z_]+)\.([a-z0-9_]+)", re.ASCII)
_HEADER = re.compile(r"^\[(\w+)]", re.MULTILINE)
_COMMAS: dict[Language, str] = {"en": ", ", "fa": "، "}


@runtime_checkable
class Sayable(Protocol):
    def words(self, language: Language = "en") -> str: ...


class Message(str):
    """Text in a result. It is its English, and can be said again in another language."""

    code: str
    figures: Mapping[str, Any]

    def __new__(cls, code: str, /, **figures: Any) -> Self:
        message = super().__new__(cls, say(code, "en", **figures))
        message.code, message.figures = code, figures
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], Mapping[str, Any]]:
        return (self.code,), self.figures

    def words(self, language: Language = "en") -> str:
        return say(self.code, language, **self.figures)


def say(code: str, language: Language, /, **figures: Any) -> str:
    entry = entry_of(current_wording.get().code_for(code))
    if entry is None:
        raise LookupError(f"the catalogue has no {code}")
    return _Wording(language).vformat(entry[language], (), figures).rstrip()


def said(text: object, language: Language) -> str:
    """A message or an error in a language. Any other text stays as it is."""
    return text.words(language) if isinstance(text, Sayable) else str(text)


def entry_of(code: str) -> Mapping[Language, str] | None:
    parts = _CODE.fullmatch(code)
    source = _sources(parts[1]).get(parts[2]) if parts else None
    return _parsed(source) if source else None


@cache
def _sources(subject: str) -> dict[str, str]:
    """Each entry's TOML, by name. To parse a long file whole would slow every command's start."""
    path = FOLDER / f"{subject}.toml"
    _, *parts = _HEADER.split(path.read_text(encoding="utf-8") if path.is_file() else "")
    return dict(zip(parts[::2], parts[1::2], strict=True))


@cache
def _parsed(source: str) -> Any:
    import tomllib

    return tomllib.loads(source)


class _Wording(Formatter):
    def __init__(self, language: Language) -> None:
        self._language: Language = language

    def get_value(self, key: int | str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> Any:
        if isinstance(key, str) and key.startswith("@"):
            return Remedy(kind=key[1:], name="")  # the name and value come in the format spec
        return super().get_value(key, args, kwargs)

    def format_field(self, value: Any, format_spec: str) -> str:
        match value:
            case Remedy(kind):
                name, _, given = format_spec.partition(" ")
                return current_wording.get().words_for(Remedy(kind, name, given))
            case Sayable():
                return value.words(self._language)
            case list() | tuple() if format_spec == "lines":
                return "".join(f"\n{self.format_field(each, '')}" for each in value)
            case list() | tuple():
                separator = " " if format_spec == "sentences" else _COMMAS[self._language]
                return separator.join(self.format_field(each, format_spec) for each in value)
            case _ if format_spec == "q":
                return quoted(value)
            case datetime():
                return format_datetime(value)
            case date():
                return format_day(value)
            case _:
                return printable(format(value, format_spec))

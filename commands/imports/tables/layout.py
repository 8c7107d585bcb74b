"""What a kind of file is expected to hold: its fields, and the headers they go by."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from commands.imports.tables.cells.text import key_of
from commands.imports.tables.options import ReadOptions
from ledger.errors import InputError

IGNORE = "ignore"
"""The witness that a user names for columns that say nothing of a row's money."""


class Holds(Enum):
    ACCOUNT = auto()
    REFERENCE = auto()
    SYMBOL = auto()
    TEXT = auto()
    CHOICE = auto()
    COUNT = auto()
    MONEY = auto()
    DATE = auto()
    TIME = auto()


@dataclass(frozen=True)
class Field:
    """One thing that a row says. Lists of spellings are written with commas between them."""

    name: str
    holds: Holds
    headers: str
    """The headers that mean this field, besides its name. The first is Persian, for templates."""
    vague_headers: str = ""
    """Headers that are taken only where the file has none of the others."""
    choices: Mapping[str, str] = field(default_factory=dict)
    """By value: the other words for it."""
    stands_in_for: str = ""
    """A field. Where the file has that one, the vague headers of this one are not taken."""
    needless_with: tuple[str, ...] = ()
    """Fields that together say the same. Beside them, a word that is not known does no harm."""
    rivals: str = ""
    """A pattern for other headers that could be this field, and must then agree with it."""

    @property
    def is_number(self) -> bool:
        return self.holds in {Holds.COUNT, Holds.MONEY}

    def meanings(self) -> dict[str, str]:
        """By the key of each word for a choice: the value that it stands for."""
        return {
            key: value for value, words in self.choices.items() for key in keys(f"{value},{words}")
        }


@dataclass(frozen=True)
class Layout:
    name: str
    fields: tuple[Field, ...]
    required: tuple[tuple[str, ...], ...]
    """Groups of fields. A row must give at least one field of each group."""
    rare: tuple[str, ...] = ()
    """The fields that a blank file has no column for."""
    foreign: tuple[Field, ...] = ()
    """Fields that, all together, mark a file of trades given by mistake."""
    witnesses: Mapping[str, str] = field(default_factory=dict)
    """By name: a pattern for the headers of columns that a row is checked against."""
    settings: tuple[str, ...] = ()
    """The options that only this kind of file takes."""

    def check(self, options: ReadOptions) -> None:
        for setting in ("direction", "use_fees"):
            if getattr(options, setting) and setting not in self.settings:
                flag = setting.replace("_", "-")
                raise InputError("file.no_such_setting", kind=self.name, flag=flag)
        names = [*(known.name for known in self.fields), *self.witnesses]
        for name in (*options.columns, *options.defaults, *options.values):
            if name not in names:
                raise InputError(
                    "file.no_such_field", kind=self.name, name=name, names=", ".join(names)
                )


def keys(spellings: str) -> frozenset[str]:
    return frozenset(map(key_of, spellings.split(","))) - {""}

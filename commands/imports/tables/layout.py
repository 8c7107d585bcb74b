"""What a kind of file is expected to hold: its fields, and the headers they go by."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from commands.imports.tables.cells.text import key_of
from commands.imports.tables.options import ReadOptions
from ledger.errors import InputError

IGNORE = "ignore"
"""The name that a user gives to columns that no check should look at."""


class FieldType(Enum):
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
    """One value of a row. Lists of spellings are written with commas between them."""

    name: str
    type: FieldType
    headers: str
    """The headers that mean this field, besides its name. The first is Persian, for templates."""
    fallback_headers: str = ""
    """Headers that are taken only where the file has none of the others."""
    choices: Mapping[str, str] = field(default_factory=dict)
    """The other words for each value."""
    substitute_for: str = ""
    """Another field. If the file has that field, this one's fallback headers are not used."""
    redundant_with: tuple[str, ...] = ()
    """Fields that together give this value. If the file has them, unknown words are ignored."""
    ambiguous_headers: str = ""
    """A pattern for other headers that could be this field, and must then agree with it."""

    @property
    def is_number(self) -> bool:
        return self.type in {FieldType.COUNT, FieldType.MONEY}

    def meanings(self) -> dict[str, str]:
        """Map the key of each word to the choice that it stands for."""
        return {
            key: value for value, words in self.choices.items() for key in keys(f"{value},{words}")
        }


@dataclass(frozen=True)
class Layout:
    name: str
    fields: tuple[Field, ...]
    required: tuple[tuple[str, ...], ...]
    """Groups of fields. A row must give at least one field of each group."""
    not_in_template: tuple[str, ...] = ()
    """The fields that a blank file has no column for."""
    trade_file_fields: tuple[Field, ...] = ()
    """A file that has all of these fields is a file of trades, given by mistake."""
    control_columns: Mapping[str, str] = field(default_factory=dict)
    """The header pattern of each kind of column that a row is checked against."""
    settings: tuple[str, ...] = ()
    """The options that only this kind of file takes."""

    def check(self, options: ReadOptions) -> None:
        for setting in ("direction", "use_fees"):
            if getattr(options, setting) and setting not in self.settings:
                flag = setting.replace("_", "-")
                raise InputError("file.no_such_setting", kind=self.name, flag=flag)
        names = [*(known.name for known in self.fields), *self.control_columns]
        for name in (*options.columns, *options.defaults, *options.values):
            if name not in names:
                raise InputError(
                    "file.no_such_field", kind=self.name, name=name, names=", ".join(names)
                )


def keys(spellings: str) -> frozenset[str]:
    return frozenset(map(key_of, spellings.split(","))) - {""}

"""The fields that a kind of file is expected to hold, and the columns that one file has."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Literal

from commands.imports.tables.cells.text import key_of
from commands.imports.tables.formats.grid import Grid
from commands.imports.tables.options import ReadOptions
from commands.imports.tables.settings import Unit
from ledger.errors import InputError

IGNORE = "ignore"
"""The name that a user gives to columns that no check should look at."""

FieldType = Literal[
    "account", "reference", "symbol", "text", "choice", "count", "money", "date", "time"
]


@dataclass(frozen=True)
class Field:
    """One value of a row. words/fields.toml explains the attributes."""

    name: str
    type: FieldType
    headers: Sequence[str] = ()
    fallback_headers: Sequence[str] = ()
    rare_headers: Sequence[str] = ()
    choices: Mapping[str, Sequence[str]] = field(default_factory=dict)
    substitute_for: str = ""
    redundant_with: Sequence[str] = ()
    ambiguous_with: str = ""

    @property
    def is_number(self) -> bool:
        return self.type in {"count", "money"}

    @cached_property
    def header_keys(self) -> tuple[frozenset[str], ...]:
        """The keys of its usual, its fallback and its rare headers."""
        fallback = keys(self.fallback_headers)
        return keys([self.name, *self.headers]) - fallback, fallback, keys(self.rare_headers)

    def meanings(self) -> dict[str, str]:
        """Map the key of each word to the choice that it stands for."""
        return {
            key: value for value, words in self.choices.items() for key in keys([value, *words])
        }


@dataclass(frozen=True)
class Schema:
    name: str
    fields: tuple[Field, ...]
    required: Sequence[Sequence[str]]
    """Groups of fields. A row must give at least one field of each group."""
    usual: Sequence[Sequence[str]] = ()
    """Groups that nearly every file needs. They are named if a required column is missing too."""
    not_in_template: Sequence[str] = ()
    """The fields that a blank file has no column for."""
    trade_file_fields: tuple[Field, ...] = ()
    """A file that has all of these fields is a file of trades, given by mistake."""
    control_columns: Sequence[str] = ()
    """The kinds of column that a row is checked against. Each is a list in words/meanings.toml."""
    settings: Sequence[str] = ()
    """The options that only this kind of file takes."""
    is_dated_by_title: bool = False
    """Whether rows without a date take the one in the title."""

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


def keys(spellings: Iterable[str]) -> frozenset[str]:
    return frozenset(map(key_of, spellings))


@dataclass(frozen=True)
class Column:
    """A column of the file, as it was understood."""

    number: int
    header: str
    field: str | None
    """None for a column that is not read."""
    unit: Unit | None = None
    """The unit of a column of money, if the file or the user gave one."""


@dataclass(frozen=True)
class Header:
    grid: Grid
    row: int
    columns: tuple[Column, ...]
    fields: Mapping[Column, Field]
    """The columns that hold a field, in the order of the schema."""
    other_sheets: tuple[Grid, ...]
    """Those that are not empty."""
    control_columns: Mapping[str, tuple[Column, ...]]
    """The columns that hold no field but are used to check each row, by kind."""
    title_day: date | None
    """The date in the lines above the header, for rows that have none."""
    has_serials: bool
    """Whether it has serial numbers, which some imports read as references and some do not."""

    def columns_of(self, *types: FieldType) -> list[Column]:
        return [it for it in self.columns if it.field and self.fields[it].type in types]

    def indexes_of(self, *types: FieldType) -> list[int]:
        return [column.number - 1 for column in self.columns_of(*types)]

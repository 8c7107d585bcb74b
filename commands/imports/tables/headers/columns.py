"""A table's header, as it was understood."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from commands.imports.tables.formats.grid import Grid
from commands.imports.tables.schema import Field, FieldType
from commands.imports.tables.settings import Unit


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
        return [
            column for column in self.columns if column.field and self.fields[column].type in types
        ]

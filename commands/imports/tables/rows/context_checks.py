"""Context that changes a cell's meaning: a unit, a time zone, lost zeros or a competing column."""

import re
from collections.abc import Sequence
from functools import lru_cache

from commands.imports.tables.cells.dates import foreign_zone_in, is_foreign_offset
from commands.imports.tables.cells.numbers import (
    is_abbreviated,
    split_unit,
    unit_named,
    unit_of_size,
    units_mentioned,
)
from commands.imports.tables.cells.readers import cell_reader
from commands.imports.tables.cells.text import key_of, labels_among, text_of
from commands.imports.tables.options import ReadOptions
from commands.imports.tables.problems import name_rows
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.schema import Column, Field, Header, Schema, keys
from commands.imports.tables.settings import Unit
from commands.imports.words import means
from ledger.errors import InputError
from ledger.wording import Message

_PADS_WITH_ZEROS = re.compile("0{2,}")
_STATES_CURRENCY = re.compile(
    r"(?:\bin|currency|(?:مبالغ|ارقام) به|واحد(?: پول)?|\bارز)[\s:|]+(\w+)", re.IGNORECASE
)
_WORD = re.compile(r"\w+|[$€]")
_LONGEST_LABEL = 24
_SHORTEST_DISTINCTIVE = 5


class ContextChecks:
    """Refuses to read plain amounts as rials if the file mentions another unit."""

    def __init__(self, header: Header, schema: Schema, options: ReadOptions) -> None:
        names, amounts = {it.name for it in schema.fields}, header.columns_of("money")
        self.notes: list[str] = []
        self._formats = header.grid.number_formats
        self._unitless = [it for it in amounts if it.unit is None]
        keeps_zeros = options.account_digits or header.grid.separator  # CSV has only text.
        self._unpadded = [] if keeps_zeros else header.columns_of("account")
        # A board's unit of turnover must not be taken for the unit of its prices.
        self._unread = [
            it for it in header.columns if not it.field and not means(it.header, "turnover_unit")
        ]
        multipliers = [it for it in self._unread if means(it.header, "multiplier")]
        # Beside a symbol, a multiplier is the contract's size.
        self._multipliers = [] if "symbol" in names else multipliers
        self.applies_to_rows = bool(self._unpadded or self._unread)
        self._multiplied: Unit | None = None
        self._units = {it.unit for it in amounts if it.unit}
        # Reports give totals in millions beside prices in rials, but do not mix rial and toman.
        tomans = {u for c in header.columns for u in units_mentioned(c.header) if "toman" in u}
        self._require_rial(name_rows([header.row]), tomans | self._units)
        self._zone: str | None = None
        self._is_zone_settled = bool(options.timezone) or "time" not in names
        self._check_label_once = lru_cache(maxsize=4096)(self._check_label)
        self._check_text(Message("file.sheet_name"), header.grid.sheet or "")
        self._check_text(Message("file.a_format"), " | ".join(self._formats))
        for column in header.columns_of("date", "time"):
            self._note_zone(column.header)
        for column in amounts:
            self._require_iranian(_WORD.findall(column.header))

    def check_remark(self, row: int, text: str) -> None:
        self._check_text(name_rows([row]), text)

    def require_known_zone(self) -> None:
        """Refuse times without an offset if the file mentions another zone."""
        if self._zone:
            raise InputError("file.zone_in_doubt", zone=self._zone)

    def _check_text(self, place: str, text: str) -> None:
        if self._unitless and is_abbreviated(text):
            raise InputError("file.abbreviated_unit", text=text)
        self._require_rial(place, units_mentioned(text))
        if self._unitless and (stated := _STATES_CURRENCY.search(text)):
            self._require_iranian([stated[1]])
        self._note_zone(text)

    def _note_zone(self, text: str) -> None:
        if not self._is_zone_settled:
            self._zone = self._zone or foreign_zone_in(text)

    def _require_iranian(self, words: Sequence[str]) -> None:
        if currency := next((it for it in words if means(it, "other_currency")), None):
            raise InputError("file.other_currency", currency=currency)

    def _check_label(self, text: str) -> None:
        """A cell that holds only a currency or a time zone applies to its whole row."""
        self._require_iranian([text])
        if foreign_zone_in(text) == text:
            self._note_zone(text)
        elif is_foreign_offset(text):
            self._note_zone(f"UTC{text}")

    def check_row(self, record: ParsedRow) -> None:
        row = record.row
        for column in self._unpadded:
            if not isinstance(record.cell(column), str):
                self._check_lost_zeros(column.header)
        for column in self._multipliers:
            self._check_multiplier(row, text_of(record.cell(column)))
        for label in labels_among(map(record.cell, self._unread)):
            if len(label) <= _LONGEST_LABEL:
                self._check_label_once(label.strip())
            if unit := unit_named(label):
                self._check_unit(row, unit)

    def _check_unit(self, row: int, unit: Unit) -> None:
        self._require_rial(name_rows([row]), {unit})
        if self._units and all(("toman" in unit) != ("toman" in it) for it in self._units):
            raise InputError("file.two_currencies", row=row, unit=unit, read_as=min(self._units))

    def _check_multiplier(self, row: int, times: str) -> None:
        if unit := unit_of_size(times):
            self._multiplied = self._multiplied or unit
            if unit != self._multiplied:
                raise InputError(
                    "file.two_currencies", row=row, unit=unit, read_as=self._multiplied
                )
            self._require_rial(name_rows([row]), {unit})

    def _require_rial(self, place: str, mentioned: set[Unit]) -> None:
        if self._unitless and (others := sorted(mentioned - {"rial"})):
            raise InputError(
                "file.unit_in_doubt", place=place, unit=others[0], header=self._unitless[0].header
            )

    def _check_lost_zeros(self, header: str) -> None:
        self._unpadded = []
        if padded := next(filter(_PADS_WITH_ZEROS.fullmatch, self._formats), None):
            raise InputError("file.zeros_shown", header=header, digits=len(padded))
        self.notes.append(Message("file.zeros_dropped", header=header))


class AmbiguousColumns:
    """Refuses a file in which an unread column could hold a field, and differs from it."""

    def __init__(self, header: Header, options: ReadOptions) -> None:
        plain = options.model_copy(update={"defaults": {}})
        self._alternatives = [
            (field, taken, it, cell_reader(field, split_unit(it.header)[1] or taken.unit, plain))
            for taken, field in header.fields.items()
            for it in header.columns
            if field.name not in options.columns and not it.field and _could_be(field, taken, it)
        ]
        self.applies_to_rows = bool(self._alternatives)

    def check_row(self, record: ParsedRow) -> None:
        for field, taken, alternative, read in self._alternatives:
            cell, ours = record.cell(alternative), record.values[field.name]
            try:
                theirs = read(cell)
            except InputError:
                continue  # The column holds some other kind of value.
            if field.is_number and theirs is not None and ours is not None:
                theirs, ours = abs(theirs), abs(ours)
            says_nothing = (
                ours is None
                or theirs is None
                or (field.type == "money" and theirs == 0)
                or (field.choices and len(text_of(cell)) == 1 and not _is_named(field, alternative))
            )
            if not says_nothing and theirs != ours:
                raise InputError(
                    "file.rival_columns",
                    row=record.row,
                    name=field.name,
                    first=taken.header,
                    first_number=taken.number,
                    second=alternative.header,
                    second_number=alternative.number,
                )


def _could_be(field: Field, taken: Column, other: Column) -> bool:
    key = split_unit(other.header)[0]
    if field.choices:  # The values identify such a column, whatever its header.
        return _is_named(field, other) or (field.name == "side" and means(taken.header, "position"))
    if means(key, "another_time") or (field.is_number and means(key, "identifier")):
        return False
    if field.ambiguous_with and means(key, field.ambiguous_with):
        return True
    is_taken_as_fallback = split_unit(taken.header)[0] in keys(field.fallback_headers)
    spellings = keys(field.headers or field.fallback_headers)
    return is_taken_as_fallback and any(
        it in key for it in spellings if len(it) >= _SHORTEST_DISTINCTIVE
    )


def _is_named(field: Field, column: Column) -> bool:
    key = split_unit(column.header)[0]
    if means(key, "position"):  # A sale closes a long position, so the two sides may differ.
        return False
    lists_choices = all(it in key or key_of(words[0]) in key for it, words in field.choices.items())
    return lists_choices or any(it in key for it in keys([field.name, *field.fallback_headers]))

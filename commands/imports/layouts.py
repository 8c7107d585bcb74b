"""Saved layouts: reading a file by the one that has its header, and saving a file's options."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from secrets import token_hex

from commands.connection import Connection
from commands.imports.plan import Command, ask_even_if_empty
from commands.imports.tables.cells.numbers import units_mentioned
from commands.imports.tables.cells.text import key_of
from commands.imports.tables.formats.grid import Grid
from commands.imports.tables.headers.binding import header_candidates
from commands.imports.tables.headers.detection import numbers_in
from commands.imports.tables.options import NO_ACCOUNT, ReadOptions, RowSelection
from commands.imports.tables.schema import Schema
from commands.imports.tables.table import Table
from commands.imports.words import means
from commands.writing.lines_and_results import Held
from ledger.errors import BatchError, InputError
from ledger.times import datetime_of, now
from ledger.wording import Message
from projections.audit.layouts import SavedLayout, saved_layouts

_DIRECTIONS = {"deposit": "surely_in", "withdrawal": "surely_out"}
_SAME_FILES = {"opening": "reconcile", "reconcile": "opening"}


def layouts_of(connection: Connection, kind: str) -> list[SavedLayout]:
    """Those of the kind itself come first."""
    kinds, saved = (kind, _SAME_FILES.get(kind)), ask_even_if_empty(connection, saved_layouts)
    return [it for each in kinds for it in saved if it.kind == each]


def choose_layout(
    layouts: Iterable[SavedLayout],
    grids_for: Callable[[str | None, str | None], list[Grid]],
    schema: Schema,
    given: ReadOptions,
) -> tuple[SavedLayout | None, ReadOptions]:
    """Give the layout with the file's header, in any order, and its options under those given."""
    for layout in layouts:
        saved = _options_of(layout)
        # The sheet may be named after the day, and the encoding may have changed.
        for options in (saved, saved.model_copy(update={"sheet": None, "encoding": None})):
            with suppress(InputError):  # The file is then of another layout, or of none.
                trial = options.under(given)
                grids = grids_for(trial.encoding, trial.sheet)
                found = _keys(header_candidates(grids, schema, trial)[0].headers)
                if sorted(found) == sorted(expected := _keys(layout.header)):
                    return layout, _renumbered(options, expected, found).under(given)
    return None, given


def layout_notes(table: Table, layouts: Iterable[SavedLayout]) -> Iterator[str]:
    """Name the layout that is used. If there is none, name those that nearly fit."""
    if layout := table.layout:
        yield Message(
            "layout.used", name=layout.name, actor=layout.actor, options=layout.description
        )
        return
    found = set(_keys(table.header_texts))
    for layout in layouts:
        expected = set(_keys(layout.header))
        if len(found & expected) >= 2 * len(found ^ expected):
            yield Message("layout.not_used", name=layout.name)


def require_same_titles(table: Table, given: ReadOptions) -> None:
    """One header may serve both a bank's deposits and its withdrawals, or rials and tomans."""
    says = _title_says(table)
    for option, answer in (("unit", table.options.unit), ("direction", table.options.direction)):
        if table.layout and answer and answer not in says and not getattr(given, option):
            for word in sorted(says - {*table.layout.title_says}):
                if (word in _DIRECTIONS) == (option == "direction"):
                    figures = {"name": table.layout.name, "saved": answer, "said": word}
                    raise InputError("layout.other_title", flag=option, **figures)


class LayoutDraft:
    """A file's options as a layout. It is checked at once, and saved after the file has gone in."""

    def __init__(
        self, connection: Connection, name: str, kind: str, table: Table, **settings: object
    ) -> None:
        self._connection, self._given = connection, table.options
        latest = max([datetime_of(now()), *(it.at for it in layouts_of(connection, kind))])
        self._command: Command = settings | {
            "type": "save_layout",
            "id": f"layout:{token_hex(8)}",
            "at": latest,
            "name": name,
            "kind": kind,
            "header": table.header_texts,
            "options": _for_any_file(table.options).as_mapping() or None,
            "title_says": sorted(_title_says(table)),
        }
        try:
            connection.write([(1, self._command)], dry_run=True)
        except BatchError as refusal:
            raise InputError("layout.not_saved", cause=refusal.problems[0][1]) from None

    def save(self, actor: str | None, *, dry_run: bool = False) -> Iterator[str]:
        name, result = self._command["name"], None
        if not dry_run:
            result = self._connection.write([(1, self._command)], actor=actor)
        if isinstance(result, Held):
            yield Message("layout.held", name=name, proposal=result.proposal)
        else:
            code = "layout.saved" if result else "layout.to_be_saved"
            yield Message(code, name=name, id=self._command["id"])
        if _for_any_file(self._given).as_mapping() != self._given.as_mapping():
            yield Message("layout.for_one_file")


def _options_of(layout: SavedLayout) -> ReadOptions:
    try:
        return _for_any_file(ReadOptions.from_mapping(layout.options.encode()))
    except InputError as cause:  # It was written by hand.
        raise InputError("layout.unusable", id=layout.command_id, cause=cause) from None


def _for_any_file(options: ReadOptions) -> ReadOptions:
    """Drop the answers about one file's rows and date. They would be wrong for the next file."""
    defaults = {field: it for field, it in options.defaults.items() if field != "date"}
    leave_out = NO_ACCOUNT if RowSelection(options.leave_out, NO_ACCOUNT).has_keyword else None
    changes = {"new": None, "same": None, "leave_out": leave_out, "defaults": defaults}
    return options.model_copy(update=changes)


def _keys(header: Sequence[str]) -> list[str]:
    keys = list(map(key_of, header))
    while keys and not keys[-1]:
        keys.pop()
    return keys


def _renumbered(options: ReadOptions, old: list[str], new: list[str]) -> ReadOptions:
    """A column that is named by its number keeps its field when the columns are reordered."""
    old_order, new_order = (sorted(range(len(it)), key=it.__getitem__) for it in (old, new))
    places = {str(a + 1): str(b + 1) for a, b in zip(old_order, new_order, strict=True)}
    moved = {
        field: ",".join(places.get(it, it) for it in numbers_in(wanted)) or wanted
        for field, wanted in options.columns.items()
    }
    return options.updated(columns=moved)


def _title_says(table: Table) -> set[str]:
    says: set[str] = {unit for title in table.titles for unit in units_mentioned(title)}
    return says | {
        way for way, it in _DIRECTIONS.items() for title in table.titles if means(title, it)
    }

"""Opening a file of any format that its kind may come in, by its saved layout if it has one."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from typing import cast

from commands.connection import Connection
from commands.imports.exchange.json_files import is_json, read_document
from commands.imports.kinds import CLEARING, SCHEMAS, ImportKind
from commands.imports.layouts import choose_layout, layout_notes, layouts_of, require_same_titles
from commands.imports.market.products import ProductFilter, products_named, products_with_terms
from commands.imports.plan import ask_even_if_empty
from commands.imports.tables.formats.detection import open_grids, unchanged_file
from commands.imports.tables.formats.grid import Grid
from commands.imports.tables.headers.binding import find_header
from commands.imports.tables.options import ReadOptions
from commands.imports.tables.schema import Schema
from commands.imports.tables.table import Table
from projections.audit.layouts import SavedLayout

_FROM_THE_EXCHANGE: tuple[ImportKind, ...] = ("prices", "board")


@contextmanager
def open_file(
    connection: Connection, kind: str, path: Path, options: ReadOptions, skip: str | Iterable[str]
) -> Iterator[tuple[Table, ProductFilter]]:
    """`kind` is that of an import, or "reconcile"."""
    products, schema = products_named(skip), SCHEMAS.get(cast("ImportKind", kind), CLEARING)
    with open_table(path, schema, options, layouts_of(connection, kind)) as table:
        products |= products_named(table.layout.skip if table.layout else ())
        known = None
        if kind in _FROM_THE_EXCHANGE:  # Its files cover products that the broker does not trade.
            known = ask_even_if_empty(connection, lambda view: products_with_terms(view.market))
        yield table, ProductFilter(table, products, known, is_verbatim=is_json(path))


@contextmanager
def open_table(
    path: Path, schema: Schema, given: ReadOptions, layouts: Sequence[SavedLayout] = ()
) -> Iterator[Table]:
    schema.check(given)
    with unchanged_file(path) as sha256, ExitStack() as stack:
        notes: list[str] = []
        is_document = any(schema is SCHEMAS[it] for it in _FROM_THE_EXCHANGE) and is_json(path)
        if is_document:
            grid, notes = read_document(path, given.encoding, is_board=schema is SCHEMAS["board"])
            given = given.updated(decimal_mark="point")

        @cache
        def grids_for(encoding: str | None, sheet: str | None) -> list[Grid]:
            return [grid] if is_document else stack.enter_context(open_grids(path, encoding, sheet))

        layout, options = choose_layout(layouts, grids_for, schema, given)
        schema.check(options)
        header = find_header(grids_for(options.encoding, options.sheet), schema, options)
        table = Table(header, schema, options, sha256)
        table.layout = layout
        table.notes += [*layout_notes(table, layouts), *notes]
        yield table
        require_same_titles(table, given)

"""Opening a file of any format that its kind may come in, by its saved layout if it has one."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from commands.imports.exchange.json_files import is_json, read_document
from commands.imports.kinds import SCHEMAS, ImportKind
from commands.imports.layouts import choose_layout, layout_notes, require_same_titles
from commands.imports.tables.formats.detection import open_grids, unchanged_file
from commands.imports.tables.formats.grid import Grid
from commands.imports.tables.headers.binding import find_header
from commands.imports.tables.options import ReadOptions
from commands.imports.tables.schema import Schema
from commands.imports.tables.table import Table
from projections.audit.layouts import SavedLayout

FROM_THE_EXCHANGE: tuple[ImportKind, ...] = ("prices", "board")


@contextmanager
def open_table(
    path: Path, schema: Schema, given: ReadOptions, layouts: Sequence[SavedLayout] = ()
) -> Iterator[Table]:
    schema.check(given)
    with unchanged_file(path) as sha256, ExitStack() as stack:
        opened: dict[tuple[str | None, str | None], list[Grid]] = {}
        notes: list[str] = []
        is_document = any(schema is SCHEMAS[it] for it in FROM_THE_EXCHANGE) and is_json(path)
        if is_document:
            grid, notes = read_document(path, given.encoding, is_board=schema is SCHEMAS["board"])
            given = given.updated(decimal_mark="point")

        def grids_for(options: ReadOptions) -> list[Grid]:
            if (key := (options.encoding, options.sheet)) not in opened:
                opened[key] = (
                    [grid] if is_document else stack.enter_context(open_grids(path, options))
                )
            return opened[key]

        layout, options = choose_layout(layouts, grids_for, schema, given)
        schema.check(options)
        table = Table(find_header(grids_for(options), schema, options), schema, options, sha256)
        table.layout = layout
        table.notes += [*layout_notes(table, layouts), *notes]
        yield table
        require_same_titles(table, given)

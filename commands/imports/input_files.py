"""Opening a file of any format that its kind may come in."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from commands.imports.exchange.json_files import is_json, read_document
from commands.imports.kinds import SCHEMAS, ImportKind
from commands.imports.tables.formats.detection import open_grids, unchanged_file
from commands.imports.tables.headers.binding import find_header
from commands.imports.tables.options import ReadOptions
from commands.imports.tables.schema import Schema
from commands.imports.tables.table import Table

FROM_THE_EXCHANGE: tuple[ImportKind, ...] = ("prices", "board")


@contextmanager
def open_table(path: Path, schema: Schema, options: ReadOptions) -> Iterator[Table]:
    schema.check(options)
    with unchanged_file(path) as sha256, ExitStack() as stack:
        if any(schema is SCHEMAS[it] for it in FROM_THE_EXCHANGE) and is_json(path):
            grid, notes = read_document(path, options.encoding, is_board=schema is SCHEMAS["board"])
            grids, options = [grid], options.updated(decimal_mark="point")
        else:
            grids, notes = stack.enter_context(open_grids(path, options)), []
        table = Table(find_header(grids, schema, options), schema, options, sha256)
        table.notes += notes
        yield table

"""Opening a file of any format that its kind may come in."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from commands.imports.exchange.json_files import is_json, read_document
from commands.imports.layouts import LAYOUTS, ImportKind
from commands.imports.tables.cells.text import key_of
from commands.imports.tables.formats.detection import open_grids, unchanged_file
from commands.imports.tables.formats.grid import Row
from commands.imports.tables.headers.binding import find_header
from commands.imports.tables.headers.columns import Header
from commands.imports.tables.options import ReadOptions
from commands.imports.tables.table import Table

FROM_THE_EXCHANGE: tuple[ImportKind, ...] = ("prices", "board")
_TURNOVER_UNIT = "tradesvaluecurrency"


@contextmanager
def open_input(path: Path, kind: ImportKind, options: ReadOptions) -> Iterator[Table]:
    layout = LAYOUTS[kind]
    layout.check(options)
    with unchanged_file(path) as sha256, ExitStack() as stack:
        if kind in FROM_THE_EXCHANGE and is_json(path):
            grid, notes = read_document(path, options.encoding, is_board=kind == "board")
            grids, options = [grid], options.updated(decimal_mark="point")
        else:
            grids, notes = stack.enter_context(open_grids(path, options)), []
        header = find_header(grids, layout, options)
        if kind in FROM_THE_EXCHANGE:
            header = _without_turnover_unit(header)
        table = Table(header, layout, options, sha256)
        table.notes += notes
        yield table


def _without_turnover_unit(header: Header) -> Header:
    """Hide a board's unit of turnover, so that it is not taken for the unit of its prices."""
    hidden = {it.number for it in header.columns if key_of(it.header).startswith(_TURNOVER_UNIT)}

    def rows() -> Iterator[Row]:
        for row, cells in header.grid.rows():
            yield row, ["" if n in hidden else cell for n, cell in enumerate(cells, start=1)]

    return replace(header, grid=replace(header.grid, rows=rows)) if hidden else header

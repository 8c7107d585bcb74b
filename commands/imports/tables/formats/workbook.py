"""xls and xlsx workbooks, unpacked by `workbook_worker` and read back from its spool."""

import heapq
import pickle
import struct
import subprocess
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO, NamedTuple
from xml.parsers.expat import ExpatError

from commands.imports.tables import limits
from commands.imports.tables.formats import workbook_worker
from commands.imports.tables.formats.grid import Grid, Row, WorkbookExtras
from commands.imports.tables.formats.xls import inspect_xls
from commands.imports.tables.formats.xlsx import inspect_xlsx
from ledger.errors import InputError
from ledger.text import fold, quoted

_SIGNS_OF_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    ExpatError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    ValueError,
)


class _Sheet(NamedTuple):
    name: str
    is_visible: bool
    height: int
    width: int
    spool: Path


@contextmanager
def workbook_grids(path: Path, *, is_zip: bool, sheet_name: str | None) -> Iterator[list[Grid]]:
    """Give the sheet that was asked for, or else every visible one."""
    extras, corrected = _inspect(path, is_zip=is_zip)
    with TemporaryDirectory(prefix="ime-ledger-") as folder:
        if corrected:
            path = Path(folder, "corrected")
            path.write_bytes(corrected)
        sheets = _choose(_unpack(path, Path(folder)), sheet_name)
        for sheet in sheets:
            limits.require_within(sheet.height, limits.MAX_ROWS, "rows")
            limits.require_within(sheet.width, limits.MAX_COLUMNS, "columns")
        yield [
            Grid(
                f"{'xlsx' if is_zip else 'xls'} workbook, sheet {quoted(sheet.name)}",
                partial(_rows_with_errors, sheet.spool, extras.error_cells.get(sheet.name, {})),
                sheet.height,
                sheet=sheet.name,
                number_formats=tuple(extras.number_formats),
                row_marks=extras.row_marks[sheet.name],
            )
            for sheet in sheets
        ]


def _inspect(path: Path, *, is_zip: bool) -> tuple[WorkbookExtras, bytes | None]:
    try:
        if not is_zip:
            return inspect_xls(path.read_bytes())
        with zipfile.ZipFile(path) as archive:
            return inspect_xlsx(archive), None
    except InputError:
        raise
    except _SIGNS_OF_DAMAGE:
        raise InputError("file.damaged_workbook") from None


def _unpack(path: Path, folder: Path) -> list[_Sheet]:
    arguments = [path, folder, limits.MAX_WORKBOOK_MEMORY, limits.MAX_WORKBOOK_SECONDS]
    # With -P, no module of this folder can shadow one of the standard library.
    worker = subprocess.run(  # noqa: S603  our own program, and no shell
        [sys.executable, "-P", workbook_worker.__file__, *map(str, arguments)],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        check=False,
    )
    if worker.returncode == workbook_worker.LOCKED:
        raise InputError("file.password")
    if worker.returncode < 0 or b"memory" in worker.stderr.lower():
        raise InputError(
            "file.workbook_too_large",
            memory=limits.MAX_WORKBOOK_MEMORY // limits.MIB,
            seconds=limits.MAX_WORKBOOK_SECONDS,
        )
    if worker.returncode:
        raise InputError("file.damaged_workbook")
    with (folder / workbook_worker.INDEX).open("rb") as stream:
        return [_Sheet(*entry) for entry in _load(stream)]


def _choose(sheets: list[_Sheet], name: str | None) -> list[_Sheet]:
    if name is None:
        return [sheet for sheet in sheets if sheet.is_visible]
    wanted = fold(name).casefold()
    named = [sheet for sheet in sheets if fold(sheet.name).casefold() == wanted]
    numbered = [sheet for number, sheet in enumerate(sheets, start=1) if str(number) == wanted]
    if not named and not numbered:
        names = ", ".join(quoted(sheet.name) for sheet in sheets)
        raise InputError("file.no_such_sheet", sheet=name, sheets=names)
    return named or numbered


def _rows_with_errors(spool: Path, error_cells: dict[int, dict[int, str]]) -> Iterator[Row]:
    """Put back the cells that calamine gives as blank, and the rows that hold nothing else."""
    blank_rows: list[Row] = [(number, ()) for number in sorted(error_cells)]
    rows = heapq.merge(_rows(spool), blank_rows, key=itemgetter(0))
    for number, versions in groupby(rows, itemgetter(0)):
        cells = list(next(versions)[1])
        for column, text in error_cells.get(number, {}).items():
            limits.require_within(column + 1, limits.MAX_COLUMNS, "columns")
            cells += [""] * (column + 1 - len(cells))
            cells[column] = text
        yield number, cells


def _rows(spool: Path) -> Iterator[Row]:
    with spool.open("rb") as stream:
        while batch := _load(stream):
            yield from batch


def _load(stream: BinaryIO) -> Any:
    return pickle.load(stream)  # noqa: S301  written by our worker, in a folder of our own

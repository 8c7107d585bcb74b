"""Unpacks a workbook into a folder, as a program of its own.

Calamine holds a sheet as a full rectangle and aborts its process when memory runs out, so two
cells in opposite corners, or one damaged length, would take a server down. Here they end only
this program. It imports nothing of the project, which keeps its start quick.

Each sheet becomes a file of pickled lists of rows, named by its place. `INDEX` lists the sheets.
"""

import contextlib
import pickle
import sys
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from python_calamine import (
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

LOCKED = 3
INDEX = "index"
_ROWS_PER_PICKLE = 1_000


def unpack(source: BinaryIO, folder: Path) -> None:
    # This detects the format by content, and not by name.
    workbook = CalamineWorkbook.from_filelike(source)
    index: list[tuple[str, bool, int, int, Path]] = []
    for about in workbook.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = workbook.get_sheet_by_name(about.name)
            is_visible = about.visible == SheetVisibleEnum.Visible
            height, width = (sheet.end[0] + 1, sheet.end[1] + 1) if sheet.end else (0, 0)
            spool = folder / str(len(index))
            index.append((about.name, is_visible, height, width, spool))
            with spool.open("wb") as stream:
                _write_rows(sheet, stream)
    (folder / INDEX).write_bytes(pickle.dumps(index))


def _write_rows(sheet: CalamineSheet, spool: BinaryIO) -> None:
    if sheet.start is not None:
        margin = [""] * sheet.start[1]
        rows = (
            (number, margin + cells)
            for number, cells in enumerate(sheet.iter_rows(), start=1)
            if cells.count("") < len(cells)
        )
        while batch := list(islice(rows, _ROWS_PER_PICKLE)):
            pickle.dump(batch, spool)
    pickle.dump([], spool)


def _confine(memory: int, seconds: int) -> None:
    if sys.platform != "win32":
        import resource

        limits = {resource.RLIMIT_CORE: 0, resource.RLIMIT_CPU: seconds, resource.RLIMIT_AS: memory}
        for kind, limit in limits.items():
            with contextlib.suppress(ValueError, OSError):  # a stricter limit is already in force
                resource.setrlimit(kind, (limit, limit))


if __name__ == "__main__":
    source_path, folder_path, memory_limit, time_limit = sys.argv[1:]
    _confine(int(memory_limit), int(time_limit))
    try:
        with Path(source_path).open("rb") as source_file:
            unpack(source_file, Path(folder_path))
    except PasswordError:
        sys.exit(LOCKED)

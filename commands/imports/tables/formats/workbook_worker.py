"""Unpacks a workbook into a spool file, as a program of its own.

Calamine holds a sheet as a full rectangle and aborts its process when memory runs out, so two
cells in opposite corners, or one damaged length, would take a server down. Here they end only
this program. It imports nothing of the project, which keeps its start quick.

The spool is a run of pickles: lists of rows, then the index. The last 8 bytes locate the index.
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
_ROWS_PER_PICKLE = 1_000


def unpack(source: BinaryIO, spool: BinaryIO) -> None:
    # This detects the format by content, and not by name.
    workbook = CalamineWorkbook.from_filelike(source)
    index = []
    for about in workbook.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = workbook.get_sheet_by_name(about.name)
            is_visible = about.visible == SheetVisibleEnum.Visible
            height, width = (sheet.end[0] + 1, sheet.end[1] + 1) if sheet.end else (0, 0)
            index.append((about.name, is_visible, height, width, spool.tell()))
            _write_rows(sheet, spool)
    index_offset = spool.tell()
    pickle.dump(index, spool)
    spool.write(index_offset.to_bytes(8))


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
    source_path, spool_path, memory_limit, time_limit = sys.argv[1:]
    _confine(int(memory_limit), int(time_limit))
    try:
        with Path(source_path).open("rb") as source_file, Path(spool_path).open("wb") as spool_file:
            unpack(source_file, spool_file)
    except PasswordError:
        sys.exit(LOCKED)

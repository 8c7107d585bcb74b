"""CSV and TSV, read a line at a time."""

import csv
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TextIO

from commands.imports.tables.formats.decoding import decoded_blocks
from commands.imports.tables.formats.grid import Grid, Row
from commands.imports.tables.limits import MAX_COLUMNS, MAX_LINE_LENGTH, MAX_ROWS, require_within
from commands.imports.tables.problems import FileError, RowProblem
from ledger.wording import Message

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}


def delimited_grids(path: Path, encoding: str) -> list[Grid]:
    """Give one grid for each separator. The right one is the one in which a header is found."""
    height = _count_lines(path, encoding)
    return [
        Grid(
            f"{encoding} text separated by {name}",
            partial(_rows, path, encoding, separator),
            height,
            separator=separator,
        )
        for separator, name in _SEPARATORS.items()
    ]


def _count_lines(path: Path, encoding: str) -> int:
    feeds = returns = 0
    for text in decoded_blocks(path, encoding):
        feeds += text.count("\n")
        returns += text.count("\r")
        require_within(max(feeds, returns), MAX_ROWS, "rows")
    return max(feeds, returns)


def _rows(path: Path, encoding: str, separator: str) -> Iterator[Row]:
    with path.open(encoding=encoding, newline="") as stream:
        if stream.read(1) != "\ufeff":
            stream.seek(0)
        # Strict, because a quote left open would otherwise swallow the rows after it.
        reader = csv.reader(_lines(stream), delimiter=separator, skipinitialspace=True, strict=True)
        number = 1
        try:
            for cells in reader:
                require_within(len(cells), MAX_COLUMNS, "columns")
                yield number, cells
                number = reader.line_num + 1
        except csv.Error as error:
            message = Message("file.open_quote", cause=error)
            raise FileError([RowProblem(number, None, message)]) from None


def _lines(stream: TextIO) -> Iterator[str]:
    while line := stream.readline(MAX_LINE_LENGTH + 1):
        require_within(len(line), MAX_LINE_LENGTH, "line")
        yield line

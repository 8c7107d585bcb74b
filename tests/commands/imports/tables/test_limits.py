import sys
import tracemalloc
import zipfile

import openpyxl
import pytest

from commands.imports.input_files import open_table
from commands.imports.tables import limits
from commands.imports.tables.options import ReadOptions
from ledger.errors import InputError
from tests.commands.imports.tables.tables import (
    ENGLISH,
    FIRST,
    SCHEMA,
    fills,
    html,
    text,
    write_xlsx,
)


def test_a_file_past_the_size_limit_is_refused_unread(save):
    path = save(text(ENGLISH))
    with path.open("ab") as stream:
        stream.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 536,870,912 bytes"):
        fills(path)


@pytest.mark.parametrize("row", ["x\n", "x\r", "<tr>"])
def test_too_many_rows_are_refused_before_any_is_parsed(save, row):
    with pytest.raises(InputError, match="limit of 2,000,000 rows"):
        fills(save(row * (limits.MAX_ROWS + 1)))


def test_an_endless_line_is_refused(save):
    with pytest.raises(InputError, match="characters in a line"):
        fills(save("x" * (limits.MAX_LINE_LENGTH + 1)))


@pytest.mark.parametrize("content", ["a," * 1_001, html(["x"]).replace("<td", "<td colspan=9999")])
def test_too_many_columns_are_refused(save, content):
    with pytest.raises(InputError, match="limit of 1,000 columns"):
        fills(save(content))


def test_a_workbook_that_unpacks_too_large_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", limits.MIB)
    path = write_xlsx(tmp_path / "f", fills=[ENGLISH, FIRST])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * limits.MIB)
    with pytest.raises(InputError, match="bytes unpacked"):
        fills(path)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the memory limit")
def test_a_sheet_with_cells_in_opposite_corners_is_refused_and_we_survive(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save(tmp_path / "f")
    with pytest.raises(InputError, match="stray cells"):
        fills(tmp_path / "f")


def test_csv_streams_in_less_memory_than_the_file_takes(save):
    path = save(text([*ENGLISH, "note"], *[[*FIRST, "x" * 10_000]] * 3_000))
    rows = []
    tracemalloc.start()
    with open_table(path, SCHEMA, ReadOptions()) as table:
        table.feed(lambda record: rows.append(record.row))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(rows) == 3_000
    assert peak < path.stat().st_size / 4

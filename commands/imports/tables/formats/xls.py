"""What calamine omits from an Excel 97 file: formats, error cells, hidden rows and a password.

The record layouts are those of Microsoft's [MS-CFB] and [MS-XLS].
"""

import struct
from collections.abc import Iterator

from commands.imports.tables.cells.text import UNCALCULATED
from commands.imports.tables.formats.grid import WorkbookExtras
from ledger.errors import InputError

_FORMULA, _PASSWORD, _CODE_PAGE, _SHEET, _STYLE = 0x06, 0x2F, 0x42, 0x85, 0xE0
_FONT, _ROW, _BOOLEAN_OR_ERROR, _FORMAT = 0x31, 0x208, 0x205, 0x41E
_CELLS = {_FORMULA, 0xFD, 0x203, 0x204, 0x27E}  # These start with a row, a column and a style.
_IS_STRUCK, _IS_HIDDEN = 0x08, 0x20
_EXCEL_97 = b"\x00\x06"
_UTF16 = struct.pack("<H", 1200)
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_LAST_SECTOR = 0xFFFFFFFA
_SMALL_STREAM, _SMALL_SECTOR = 4096, 64


def inspect_xls(content: bytes) -> tuple[WorkbookExtras, bytes | None]:
    """Also give a corrected copy, if the code page would make calamine garble Unicode text."""
    stream = _workbook_stream(content)
    is_97 = stream[4:6] == _EXCEL_97
    extras, corrected = WorkbookExtras(), None
    sheets: dict[int, str] = {}
    formats: dict[int, str] = {}
    sheet = ""
    for offset, kind, data in _records(stream):
        sheet = sheets.get(offset, sheet)
        if kind == _PASSWORD:
            raise InputError("file.password")
        if kind == _CODE_PAGE and is_97 and data != _UTF16:
            head = struct.pack("<HH", kind, len(data))
            corrected = content.replace(head + data, head + _UTF16, 1)
        elif kind == _SHEET and is_97:
            sheets[int.from_bytes(data[:4], "little")] = _text(data[7:], data[6])
        elif kind == _FORMAT and is_97:
            number, length = struct.unpack_from("<HH", data)
            formats[number] = _text(data[4:], length).replace("\\", "")
        elif kind == _STYLE and (used := formats.get(int.from_bytes(data[2:4], "little"))):
            extras.number_formats.append(used)
        elif error_text := _error_text(kind, data):
            row, column = struct.unpack_from("<HH", data)
            extras.add_error_cell(sheet, row + 1, column, error_text)
    if is_97:
        _mark_rows(stream, sheets, extras)
    return extras, corrected


def _mark_rows(stream: bytes, sheets: dict[int, str], extras: WorkbookExtras) -> None:
    struck_fonts: list[int] = []
    struck_styles: dict[int, bool] = {}
    sheet = ""
    for offset, kind, data in _records(stream):
        sheet, first = sheets.get(offset, sheet), int.from_bytes(data[:2], "little")
        if kind == _FONT:
            struck_fonts.append(data[2] & _IS_STRUCK)
        elif kind == _STYLE:
            font = first - (first > 4)  # The format has no font number 4.
            struck_styles[len(struck_styles)] = any(struck_fonts[font : font + 1])
        elif kind == _ROW and data[12] & _IS_HIDDEN:
            extras.mark_row(sheet, first + 1, "hidden")
        elif kind in _CELLS and struck_styles.get(int.from_bytes(data[4:6], "little")):
            extras.mark_row(sheet, first + 1, "struck")


def _error_text(kind: int, data: bytes) -> str | None:
    if kind == _BOOLEAN_OR_ERROR and data[7]:
        return _ERRORS.get(data[6], "#N/A")
    if kind == _FORMULA and data[12:14] == b"\xff\xff":
        if data[6] == 2:
            return _ERRORS.get(data[8], "#N/A")
        # Programs that do not calculate save an empty text, even for a formula with none in it.
        may_be_empty = b"\x17\x00" in data[22:] or data[22:23] == b"\x01"
        if data[6] == 3 and not may_be_empty:
            return UNCALCULATED
    return None


def _text(data: bytes, length: int) -> str:
    if data[0] & 1:
        return data[1 : 1 + 2 * length].decode("utf-16-le", "replace")
    return data[1 : 1 + length].decode("latin-1")


def _records(stream: bytes) -> Iterator[tuple[int, int, bytes]]:
    offset = 0
    while offset + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, offset)
        yield offset, kind, stream[offset + 4 : offset + 4 + length]
        offset += 4 + length


def _workbook_stream(content: bytes) -> bytes:
    size = 4096 if content[30] == 12 else 512
    sectors = content[size:]
    directory_at, _, _, small_table_at, _, more_at = struct.unpack_from("<6I", content, 48)
    table_at = _numbers(content[76:512])
    while more_at < _LAST_SECTOR and len(table_at) * size < len(content) + 109 * size:
        *listed, more_at = _numbers(sectors[more_at * size : (more_at + 1) * size])
        table_at += listed
    table_at = table_at[: len(sectors) // size + 1]
    table = _numbers(b"".join(sectors[at * size : (at + 1) * size] for at in table_at))
    directory = _chain(sectors, size, table, directory_at)
    entries: dict[str, tuple[int, ...]] = {}
    for at in range(0, len(directory), 128):
        name = directory[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0].lower()
        entries.setdefault(name if at else "/", struct.unpack_from("<II", directory, at + 116))
    if "encryptedpackage" in entries:
        raise InputError("file.password")
    start, length = entries.get("workbook") or entries["book"]
    if length >= _SMALL_STREAM:
        return _chain(sectors, size, table, start)[:length]
    small_table = _numbers(_chain(sectors, size, table, small_table_at))
    small_sectors = _chain(sectors, size, table, entries["/"][0])
    return _chain(small_sectors, _SMALL_SECTOR, small_table, start)[:length]


def _chain(sectors: bytes, size: int, table: list[int], at: int) -> bytes:
    parts: dict[int, bytes] = {}
    while at < len(table) and at not in parts:
        parts[at] = sectors[at * size : (at + 1) * size]
        at = table[at]
    return b"".join(parts.values())


def _numbers(data: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(data) // 4}I", data))

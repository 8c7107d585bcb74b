"""Detecting a file's format from its content, since a ".xls" file is often HTML or CSV."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from commands.imports.tables import limits
from commands.imports.tables.formats.decoding import detect_encoding, opening_of
from commands.imports.tables.formats.delimited import delimited_grids
from commands.imports.tables.formats.grid import Grid
from ledger.errors import InputError

_HEAD_BYTES = 8192
_ZIP = b"PK\x03\x04"
_COMPOUND_DOCUMENT = b"\xd0\xcf\x11\xe0"
_OTHER_ARCHIVES = (b"\x1f\x8b", b"Rar!\x1a", b"7z\xbc\xaf")
_HTML = re.compile(r"[\s\ufeff]*<[!?a-z]", re.IGNORECASE)
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]")
_OTHER_FORMATS = {
    "file.is_pdf": re.compile(r"%PDF"),
    "file.is_json": re.compile(r"[\s\ufeff\[]*\{\s*\""),
    "file.is_frameset": re.compile(r"(?is)\W*<.*(<frameset|Excel Workbook Frameset)"),
    "file.is_xml": re.compile(r"(?s)(?!.*<html).*<(\w+:)?Workbook\s"),
}


@contextmanager
def unchanged_file(path: Path) -> Iterator[str]:
    """Give the file's SHA-256, and refuse the file if it changes while it is being read."""
    sha256 = _sha256(path)
    yield sha256
    if _sha256(path) != sha256:
        raise InputError("file.changed")


def head_of(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(_HEAD_BYTES)


def _sha256(path: Path) -> str:
    """Give the SHA-256 of a file that is there, readable and within the size limit."""
    try:
        size = path.stat().st_size
        if not path.is_file():
            raise InputError("file.not_a_file", path=str(path))
        if size == 0:
            raise InputError("file.empty")
        limits.require_within(size, limits.MAX_FILE_BYTES, "bytes")
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise InputError("file.unreadable", path=str(path), cause=error.strerror) from None


@contextmanager
def open_grids(path: Path, encoding: str | None, sheet: str | None) -> Iterator[list[Grid]]:
    """The readers of workbooks and HTML are slow to import, so they load only when needed."""
    head = head_of(path)
    if head.startswith((_ZIP, _COMPOUND_DOCUMENT)):
        from commands.imports.tables.formats.workbook import workbook_grids

        with workbook_grids(path, is_zip=head.startswith(_ZIP), sheet_name=sheet) as grids:
            yield grids
        return
    if head.startswith(_OTHER_ARCHIVES):
        raise InputError("file.compressed")
    opening = opening_of(head)
    for code, pattern in _OTHER_FORMATS.items():
        if pattern.match(opening):
            raise InputError(code)
    if len(_CONTROL.findall(opening)) > len(opening) // 50:
        raise InputError("file.not_text")
    encoding = detect_encoding(path, head, encoding)
    if _HTML.match(opening):
        from commands.imports.tables.formats.html_tables import html_grid

        yield [html_grid(path, encoding)]
    else:
        yield delimited_grids(path, encoding)

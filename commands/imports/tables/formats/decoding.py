"""Which encoding a text file is in.

A byte-order mark settles it. Without one, text that is valid UTF-8 to its last byte is UTF-8, and
the rest is what an HTML page declares or else Windows-1256, the code page of Persian Windows.
"""

import codecs
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from commands.imports.tables.limits import MIB
from ledger.errors import InputError

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"<meta[^>]{0,200}charset\s*=\s*[\"']?([\w-]+)", re.IGNORECASE)
_PERSIAN_IN_UTF8 = re.compile(rb"(?:[\xd8-\xdb][\x80-\xbf]){3}")
_PERSIAN_WINDOWS = "windows-1256"
# Any bytes decode as Windows-1256. Text in another code page then has Persian letters next to these
# characters.
_FOREIGN = "[à-öø-ÿ¢-ª¯±-¹¼-¾‰†‡ƒŒœ]"
_GARBLED = re.compile(
    f"[ء-ی]{_FOREIGN}|{_FOREIGN}[ء-ی]|[a-zà-ÿ]{{2}}[ء-ی][a-z,;\\r\\n]|[A-Z][ء-ی][a-z]"
)


def opening_of(head: bytes) -> str:
    """The start of a file, decoded well enough to tell its format."""
    return head.decode(_certain_encoding(head) or "utf-8", errors="replace")


def detect_encoding(path: Path, head: bytes, chosen: str | None) -> str:
    if certain := _certain_encoding(head):
        return certain
    if chosen is not None:
        if not _is_text_encoding(chosen):
            raise InputError("file.no_such_encoding", name=chosen)
        return chosen
    # A file with Persian in UTF-8 and a stray byte is damaged, and must not pass as a code page.
    if _is_utf8(path) or any(map(_PERSIAN_IN_UTF8.search, _blocks(path))):
        return "utf-8"
    declared = match[1].decode().lower() if (match := _DECLARED.search(head)) else ""
    if _is_text_encoding(declared):
        return declared
    for text in decoded_blocks(path, _PERSIAN_WINDOWS):
        if garbled := _GARBLED.search(text):
            raise InputError("file.garbled", text=garbled[0])
    return _PERSIAN_WINDOWS


def decoded_blocks(path: Path, encoding: str) -> Iterator[str]:
    decoder = codecs.getincrementaldecoder(encoding)()
    lines = 1
    try:
        for block in _blocks(path):
            text = decoder.decode(block)
            lines += text.count("\n")
            yield text
        decoder.decode(b"", final=True)
    except UnicodeError as error:
        if isinstance(error, UnicodeDecodeError):
            lines += error.object[: error.start].count(b"\n")
        raise InputError("file.mixed_encodings", line=lines, encoding=encoding) from None


def _blocks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as stream:
        yield from iter(partial(stream.read, MIB), b"")


def _is_utf8(path: Path) -> bool:
    try:
        for _ in decoded_blocks(path, "utf-8"):
            pass
    except InputError:
        return False
    return True


def _is_text_encoding(name: str) -> bool:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        return False
    return True


def _certain_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # In UTF-16, the high byte of ASCII is 0 and that of Persian is 6.
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if 2 * (high_bytes.count(0) + high_bytes.count(6)) > len(high_bytes):
            return encoding
    return None

"""The log as JSON Lines: one event on each line, with every field that its hash covers.

The final line is marked as the last, because the hashes alone would not show a truncated file.
"""

import json
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager
from io import BufferedReader, RawIOBase, TextIOWrapper
from typing import BinaryIO, Literal, cast

from pydantic import StrictBool, ValidationError

from commands.audit.documents import first_fault
from commands.writing.lines_and_results import encoding_of
from ledger.audit.written_record import WrittenRecord, written_fields
from ledger.errors import InputError
from ledger.store.log import Record

_LONGEST_LINE = 64_000_000
_SQLITE_HEADER = b"SQLite format 3\0"

_encode = json.JSONEncoder(separators=(",", ":")).encode


class _ExportedRecord(WrittenRecord):
    format: Literal[1]
    last: StrictBool = False


def log_lines(records: Iterable[Record], last: int) -> Iterator[str]:
    """The lines are ASCII, so that they are safe in any terminal and code page."""
    for record in records:
        fields = {"format": 1} | written_fields(record)
        if record.sequence == last:
            fields["last"] = True
        yield _encode(fields) + "\n"


def read_log(stream: BinaryIO) -> Generator[Record, None, None]:
    with _as_text(stream) as text:
        yield from _records(_numbered_lines(text))


def _records(lines: Iterable[tuple[int, str]]) -> Iterator[Record]:
    line = None
    for number, text in lines:
        if line and line.last:
            raise InputError("archive.line_after_last", field="export", line=number)
        try:
            line = _ExportedRecord.model_validate_json(text)
        except ValidationError as error:
            raise InputError(
                "archive.not_an_event", field="export", line=number, cause=first_fault(error)
            ) from None
        yield line.record()
    if line is None:
        raise InputError("archive.empty_export", field="export")
    if not line.last:
        raise InputError("archive.cut_short", field="export", sequence=line.sequence)


@contextmanager
def _as_text(stream: BinaryIO) -> Iterator[TextIOWrapper]:
    buffered = BufferedReader(cast("RawIOBase", stream))  # not every stream can peek
    start = buffered.peek(len(_SQLITE_HEADER))
    text = TextIOWrapper(buffered, encoding_of(start), errors="replace")
    try:
        if start.startswith(_SQLITE_HEADER):
            raise InputError("archive.is_a_database", field="export")
        yield text
    finally:  # or the wrappers would close the caller's stream
        text.detach()
        buffered.detach()


def _numbered_lines(text: TextIOWrapper) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(iter(lambda: text.readline(_LONGEST_LINE), ""), start=1):
        if content := line.lstrip("\ufeff").strip():
            yield number, content

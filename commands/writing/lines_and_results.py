"""What goes into a batch and what comes out, and the reader of JSON Lines."""

import codecs
import io
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

from ledger.errors import InputError, LimitError

if TYPE_CHECKING:
    from ledger.commands import Command
    from projections.compliance.findings import Finding

LONGEST_LINE = 1_000_000

# A number to report problems by, and a command, its JSON, or why the line could not be read.
Line: TypeAlias = tuple[int, "str | Mapping[str, Any] | Command | InputError"]


@dataclass(frozen=True)
class Applied:
    """`sequence` is the log's last position."""

    applied: int
    duplicates: int
    sequence: int


@dataclass(frozen=True)
class Held(Applied):
    """A batch that waits for a second person: none of its `held` commands has changed anything."""

    held: int
    proposal: str


@dataclass(frozen=True)
class AccountChange:
    """An account without and with a batch. None means that it is not open.

    It is as of now, unless only its past would change: then `at` is when that begins.
    """

    account: str
    cash_before: int | None
    cash_after: int | None
    status_before: str | None
    status_after: str | None
    account_status_before: str | None
    account_status_after: str | None
    at: datetime | None = None


@dataclass(frozen=True)
class Preview(Applied):
    """A dry run's result: the findings it would raise, and whose cash or status it would change."""

    findings: list["Finding"]
    accounts: list[AccountChange]
    needs_approval: bool = False
    notes: tuple[str, ...] = ()
    """Remarks on its cancellations, for people."""


def json_lines(stream: io.BufferedReader | io.BufferedRandom) -> Iterator[Line]:
    """The lines of a UTF-8 or UTF-16 stream with any line ends, blank ones left out."""
    text = io.TextIOWrapper(stream, encoding_of(stream.peek(2)), errors="surrogateescape")
    number = 0
    try:
        for number, line in enumerate(iter(partial(text.readline, LONGEST_LINE + 1), ""), start=1):
            content = line.rstrip("\n").lstrip("\ufeff")
            if (len(content) if content.isascii() else len(content.encode())) > LONGEST_LINE:
                yield number, LimitError("batch.line_too_long")
                return
            if content.strip():
                yield number, content
    except UnicodeError as error:
        line_number = number + isinstance(error, UnicodeDecodeError)
        yield line_number, InputError("batch.not_utf8")


def encoding_of(content: bytes) -> str:
    """For text that begins with an ASCII character or a byte-order mark."""
    start = content[:2]
    if start in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        return "utf-16"
    if len(start) == 2 and 0 in start:
        return "utf-16-le" if start[0] else "utf-16-be"
    return "utf-8"

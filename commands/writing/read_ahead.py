"""Parsing a batch's lines in chunks. This needs no ledger, so it can run in a second process."""

import pickle
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple, Self

from commands.writing.lines_and_results import Line
from commands.writing.parsing import digest_of, parse_command
from ledger.commands import MODELS, Command
from ledger.errors import InputError, Problem, StorageError
from ledger.models import assembler
from ledger.rules.duplicates import comparable_reference
from ledger.second_process import can_fork, in_second_process
from ledger.times import Instant
from projections.as_of.paging import batched

MOVEMENT_TYPES = ("trade", "deposit", "withdraw")
_LINES_PER_CHUNK = 2_000
_ASSEMBLERS = {kind: assembler(model) for kind, model in MODELS.items()}


@dataclass(slots=True)
class ParsedLine:
    """A command, with the number by which its problems are reported.

    `account` is empty if it has none. `reference` is a trade's or a payment's, in comparable form.
    """

    command: Command
    type: str
    number: int
    id: str
    at: Instant
    digest: bytes
    account: str
    reference: str


_other_fields = attrgetter("type", "number", "id", "at", "digest", "account", "reference")


class Chunk(NamedTuple):
    """`as_received` keeps its pickled form, if it came from another process."""

    lines: list[ParsedLine]
    problems: list[Problem]
    as_received: bytes = b""

    def packed(self) -> bytes:
        if self.as_received:
            return self.as_received
        # Plain fields pickle several times faster than their models.
        plain = [(vars(it.command), *_other_fields(it)) for it in self.lines]
        return pickle.dumps((plain, self.problems))

    @classmethod
    def unpacked(cls, packed: bytes) -> Self:
        plain, problems = pickle.loads(packed)  # noqa: S301  written by `packed`
        lines = [
            ParsedLine(_ASSEMBLERS[kind](fields), kind, number, key, at, digest, account, reference)
            for fields, kind, number, key, at, digest, account, reference in plain
        ]
        return cls(lines, problems, packed)


def chunks_of(lines: Iterable[Line]) -> Iterator[Chunk]:
    for some in batched(lines, _LINES_PER_CHUNK):
        yield _chunk(some)


@contextmanager
def chunks_read_ahead(lines: Iterable[Line]) -> Iterator[Iterator[Chunk]]:
    """As `chunks_of`, but parsed in a second process while the previous chunk is applied.

    The lines are read in a fork, so this process sees no side effect of reading them.
    """
    if not can_fork():
        yield chunks_of(lines)
        return
    with in_second_process(lambda _: _packed(lines)) as packed:
        yield _unpacked(packed)


def counted(chunks: Iterable[Chunk], progress: Callable[[int], None]) -> Iterator[Chunk]:
    lines = 0
    for chunk in chunks:
        lines += len(chunk.lines) + len(chunk.problems)
        progress(lines)
        yield chunk


def with_reason(chunks: Iterable[Chunk], restate: str) -> Iterator[Chunk]:
    """Give a reason to restate to every command that has none of its own."""
    for lines, problems, _ in chunks:
        for line in lines:
            if not line.command.restate:
                line.command = line.command.model_copy(update={"restate": restate})
        yield Chunk(lines, problems)


def _chunk(lines: list[Line]) -> Chunk:
    ready, problems = [], []
    for number, source in lines:
        try:
            ready.append(_parsed(number, parse_command(source)))
        except InputError as error:
            problems.append(Problem(number, error))
    return Chunk(ready, problems)


def _parsed(number: int, command: Command) -> ParsedLine:
    at, fields = command.instant(), vars(command)
    account = fields.get("account") or ""
    reference = comparable_reference(fields["reference"]) if command.type in MOVEMENT_TYPES else ""
    digest = digest_of(command, at)
    return ParsedLine(command, command.type, number, command.id, at, digest, account, reference)


def _packed(lines: Iterable[Line]) -> Iterator[bytes]:
    try:
        yield from map(Chunk.packed, chunks_of(lines))
    finally:
        if isinstance(lines, Generator):  # lets a progress bar restore the terminal's cursor
            lines.close()


def _unpacked(packed: Iterator[bytes]) -> Iterator[Chunk]:
    try:
        yield from map(Chunk.unpacked, packed)
    except ChildProcessError:
        raise StorageError("processes.reader_lost") from None
    except OSError:
        raise InputError("batch.cut_short") from None

"""Running a batch of commands: parse, skip what is known, decide, and gather every problem."""

from collections.abc import Iterable
from itertools import islice

from commands.books import Books
from commands.handlers import HANDLERS
from commands.handlers.corrections import review_late_tapes
from commands.lines import Applied, Line
from commands.models import Command, MarketTrade
from commands.parsing import digest_of, parse_command
from ledger.errors import BatchError, ConflictError, InputError, LimitError, Problem
from ledger.store import log
from ledger.text import quoted
from ledger.times import MINUTE, format_time

_CLOCK_SKEW = 5 * MINUTE
_LINES_PER_CHUNK = 5_000
_MOST_PROBLEMS = 100


class Batch:
    def __init__(self, books: Books, unit: str) -> None:
        self._books = books
        self._unit = unit
        self._problems: list[Problem] = []
        self._applied = self._duplicates = 0

    def run(self, lines: Iterable[Line]) -> Applied:
        remaining = iter(lines)
        while chunk := list(islice(remaining, _LINES_PER_CHUNK)):
            self._run_chunk(self._parse(chunk))
            self._books.end_chunk()
        if self._problems:
            raise self._refusal()
        return Applied(self._applied, self._duplicates, self._books.sequence)

    def _parse(self, chunk: list[Line]) -> list[tuple[int, Command]]:
        commands = []
        for number, source in chunk:
            try:
                if isinstance(source, InputError):
                    raise source
                commands.append((number, parse_command(source)))
            except InputError as error:
                self._note(number, error)
        return commands

    def _run_chunk(self, commands: list[tuple[int, Command]]) -> None:
        books = self._books
        digests = log.digests_of(books.session, [command.id for _, command in commands])
        books.preload({code for _, each in commands if (code := vars(each).get("account"))})
        for index, (number, command) in enumerate(commands, start=1):
            try:
                self._run(command, digests)
                # A run of late tape trades changes a price once, when the run ends.
                if books.late_tapes and not (
                    index < len(commands) and isinstance(commands[index][1], MarketTrade)
                ):
                    review_late_tapes(books)
            except InputError as error:
                self._note(number, error)

    def _run(self, command: Command, digests: dict[str, bytes]) -> None:
        books, identifier, at = self._books, command.id, command.instant()
        digest, recorded = digest_of(command, at), digests.get(identifier)
        if recorded == digest:
            self._duplicates += 1
            return
        if recorded is not None:
            raise ConflictError(
                f"the id {quoted(identifier)} is already used for other content. Give this "
                "command a new id; to undo the first one, cancel it."
            )
        if at > books.now + _CLOCK_SKEW:
            raise InputError(
                f"{format_time(at)} is in the future: it is {format_time(books.now)} in Tehran. "
                "Check the time and this machine's clock."
            )
        books.begin_command(identifier, digest)
        sequence = books.sequence
        try:
            HANDLERS[command.type](books, command, at)
        finally:
            if books.sequence > sequence:  # also after a failure, or a repeat would clash
                digests[identifier] = digest
        self._applied += 1

    def _note(self, number: int, error: InputError) -> None:
        self._problems.append(Problem(number, error))
        if isinstance(error, LimitError) or len(self._problems) >= _MOST_PROBLEMS:
            raise self._refusal()

    def _refusal(self) -> BatchError:
        return BatchError(sorted(self._problems, key=lambda problem: problem.line), self._unit)

"""Running a batch: skip the commands that are known, decide the rest, and gather every problem."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import groupby
from operator import attrgetter
from typing import ClassVar

from commands.writing.controls import Controls
from commands.writing.lines_and_results import Applied
from commands.writing.read_ahead import Chunk, ParsedLine
from commands.writing.stored_books import StoredBooks
from commands.writing.unit_of_work import UnitOfWork
from ledger.commands import MODELS
from ledger.decisions import DECISIONS
from ledger.decisions.books import Events
from ledger.errors import BatchError, ConflictError, InputError, LimitError, Problem
from ledger.rules.future_times import future_time_error, latest_time_allowed
from ledger.store import log

_MOST_PROBLEMS = 100

_by_line = attrgetter("line")


class Handler:
    """Calls a command's decision and appends its events.

    A *run* is the consecutive lines that one handler gets. A subclass can reorder a run, and leave
    work until its end. No order that it chooses may change what the lines mean.
    """

    NEEDS_WHOLE_RUNS: ClassVar[bool] = False
    """If false, `in_order` gets a long run one chunk at a time."""

    def __init__(self, batch: "Batch") -> None:
        self.batch, self.work, self.books = batch, batch.work, batch.books

    def begin_chunk(self, new_lines: list[ParsedLine]) -> None:
        """`new_lines` are the chunk's lines, of every type, that are not yet in the log."""

    def in_order(self, run: Iterable[ParsedLine]) -> Iterable[ParsedLine]:
        return run

    def handle(self, line: ParsedLine) -> None:
        self.decide(line)

    def decide(self, line: ParsedLine) -> None:
        events = DECISIONS[line.type](self.books, line.command, line.at)
        self.work.append_command(line.id, line.digest, events)
        self.batch.applied += 1

    def has_work_left(self) -> bool:
        """Whether the books are incomplete until `end_run`."""
        return False

    def end_run(self) -> None:
        pass

    def end_batch(self) -> None:
        pass


class Batch:
    def __init__(
        self, work: UnitOfWork, controls: Controls, handlers: Mapping[str, type[Handler]]
    ) -> None:
        self.work, self.books, self.controls = work, StoredBooks(work), controls
        self.applied = self.duplicates = 0
        kinds: list[type[Handler]] = [Handler, *dict.fromkeys(handlers.values())]
        self._handlers = {kind: kind(self) for kind in kinds}
        self._by_type = {it: self._handlers[handlers.get(it, Handler)] for it in MODELS}
        self._current = self._handlers[Handler]
        self._lines: list[ParsedLine] = []
        self._digests: dict[str, bytes] = {}
        self._problems: list[Problem] = []

    def run(self, chunks: Iterable[Chunk]) -> Applied:
        for chunk in self._with_whole_runs(chunks):
            for problem in sorted(chunk.problems, key=_by_line):
                self.add_problem(*problem)
            self._lines = chunk.lines
            self.books.prefetch({line.account for line in self._lines} - {""})
            self.look_up_recorded()
            for kind, run in groupby(self._lines, attrgetter("type")):
                handler = self._by_type[kind]
                if handler is not self._current:
                    self._current.end_run()
                    self._current = handler
                self._run_lines(handler, handler.in_order(run))
            self.work.end_chunk()
        self._current.end_run()
        for handler in self._handlers.values():
            handler.end_batch()
        if self._problems:
            raise self._refusal()
        return Applied(self.applied, self.duplicates, self.work.sequence)

    def look_up_recorded(self) -> None:
        """Find which of the chunk's commands the log has. Call it again after recording others."""
        self.work.flush()
        self._digests = log.digests_of(self.work.session, [line.id for line in self._lines])
        new_lines = [line for line in self._lines if line.id not in self._digests]
        for handler in self._handlers.values():
            handler.begin_chunk(new_lines)

    def add_to_last_command(self, cause: ParsedLine, decide: Callable[[], Events]) -> None:
        """Append work that a handler had left. A command's events must be consecutive."""
        sequence = self.work.sequence
        try:
            self.work.append(decide())
            self._review(cause, sequence)
        except InputError as refusal:
            self.add_problem(cause.number, refusal)

    def add_problem(self, number: int, error: InputError) -> None:
        """The batch will be refused. It goes on, so that the user hears of all problems at once."""
        self._problems.append(Problem(number, error))
        self.work.notable.clear()
        if isinstance(error, LimitError) or len(self._problems) >= _MOST_PROBLEMS:
            raise self._refusal()

    def _run_lines(self, handler: Handler, lines: Iterable[ParsedLine]) -> None:
        work = self.work
        latest_allowed = latest_time_allowed(work.now)
        for line in lines:
            if line.id in self._digests:
                if self._digests[line.id] == line.digest:
                    self.duplicates += 1
                else:
                    error = ConflictError("batch.id_reused", field="id", id=line.id)
                    self.add_problem(line.number, error)
            elif line.at > latest_allowed:
                self.add_problem(line.number, future_time_error(line.at, work.now))
            else:
                sequence = work.sequence
                try:
                    handler.handle(line)
                    if work.notable:
                        self._review(line, sequence)
                except InputError as refusal:
                    self.add_problem(line.number, refusal)
                # A refused command may have appended events. Its id is then taken too.
                if work.sequence > sequence:
                    self._digests[line.id] = line.digest

    def _review(self, line: ParsedLine, before: int) -> None:
        is_complete = not (self._problems or self._current.has_work_left())
        self.controls.review(line, before, is_complete=is_complete)

    def _with_whole_runs(self, chunks: Iterable[Chunk]) -> Iterator[Chunk]:
        """Join the chunks that would split a run which must be whole."""
        lines: list[ParsedLine] = []
        problems: list[Problem] = []
        for chunk in chunks:
            lines += chunk.lines
            problems += chunk.problems
            if not (lines and self._by_type[lines[-1].type].NEEDS_WHOLE_RUNS):
                yield Chunk(lines, problems)
                lines, problems = [], []
        if lines:
            yield Chunk(lines, problems)

    def _refusal(self) -> BatchError:
        return BatchError(sorted(self._problems, key=_by_line))

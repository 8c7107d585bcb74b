"""Running a batch of commands: skip what is known, decide, and gather every problem."""

from collections.abc import Callable, Iterable
from operator import attrgetter

from commands.models import Approve, Cancel, Command, MarketTrade
from commands.writing.approving.duplicates import held_chunks, require_no_duplicates
from commands.writing.books import Books
from commands.writing.duplicates import DuplicateCheck
from commands.writing.handlers import HANDLERS
from commands.writing.lines import Applied
from commands.writing.ordering import in_working_order, with_whole_runs
from commands.writing.read_ahead import Chunk, Ready
from commands.writing.restating.prices import review_late_tapes
from ledger.errors import BatchError, ConflictError, InputError, LimitError, Problem
from ledger.store import log
from ledger.times import MINUTE, Instant, datetime_of, day_of
from projections.as_of.cancellations import cancelled_among
from projections.as_of.proposals import proposal_named

_CLOCK_SKEW = 5 * MINUTE
_MOST_PROBLEMS = 100

_by_line = attrgetter("line")


class Batch:
    def __init__(self, books: Books, unit: str) -> None:
        self._books = books
        self._unit = unit
        self._latest_allowed = books.now + _CLOCK_SKEW
        self._problems: list[Problem] = []
        self._postponed: list[tuple[int, Callable[[], None]]] = []
        self._repeating_lines: dict[str, int] = {}  # by the id of the fact that each repeats
        self._applied = self._duplicates = self._last_applied = 0

    def run(self, chunks: Iterable[Chunk]) -> Applied:
        for chunk in with_whole_runs(chunks):
            for problem in sorted(chunk.problems, key=_by_line):
                self._note(*problem)
            self._run_chunk(chunk.commands)
            self._end_cancellations()
            self._books.end_chunk()
        self._end_late_tape()
        self._require_twins_to_stand()
        if self._problems:
            raise self._refusal()
        return Applied(self._applied, self._duplicates, self._books.sequence)

    def _run_chunk(self, parsed: list[Ready]) -> None:
        books = self._books
        recorded = log.digests_of(books.session, [each[2] for each in parsed])
        books.preload({code for each in parsed if (code := each[1].__dict__.get("account"))})
        check = DuplicateCheck(books, [each for each in parsed if each[2] not in recorded])
        for number, command, identifier, at, digest in in_working_order(books, parsed):
            if books.late_tapes and self._late_tape_of(command, at) not in books.late_tapes:
                self._end_late_tape()
            if self._postponed and not isinstance(command, Cancel):
                self._end_cancellations()
            sequence = books.sequence
            try:
                if identifier in recorded:
                    self._skip(identifier, is_same=recorded[identifier] == digest)
                elif at > self._latest_allowed:
                    raise _in_the_future(at, books.now)
                else:
                    books.begin_command(identifier, digest)
                    self._decide(number, command, at, check)
            except InputError as error:
                self._note(number, error)
            if books.postponed:
                self._postponed.append((number, books.postponed))
                books.postponed = None
            if books.sequence > sequence:  # also after a failure, or a repeat would clash
                recorded.setdefault(identifier, digest)
                if type(command) is Approve:
                    self._run_approved(number, command)
                    recorded |= log.digests_of(books.session, [each[2] for each in parsed])
                    check = DuplicateCheck(
                        books, [each for each in parsed if each[2] not in recorded]
                    )

    def _decide(self, number: int, command: Command, at: Instant, check: DuplicateCheck) -> None:
        if command.id not in check.suspects:
            HANDLERS[command.type](self._books, command, at)
        elif twin := check.record(command, at):
            self._repeating_lines[twin.command_id] = number
            self._duplicates += 1
            return
        self._applied += 1
        self._last_applied = number

    def _run_approved(self, number: int, approval: Approve) -> None:
        """The proposal's commands are decided anew, in the name of whoever proposed them."""
        books, approver = self._books, self._books.actor
        proposal = proposal_named(view := books.view(), approval.target)
        books.actor = proposal.actor
        try:
            require_no_duplicates(view, proposal.sequence)
            applied = Batch(books, self._unit).run(held_chunks(view, proposal.sequence))
        except BatchError as refusal:
            for place, cause in refusal.problems:
                figures = {"proposal": proposal.command_id, "place": place, "cause": cause}
                self._note(number, InputError("approval.now_refused", field="target", **figures))
        else:
            self._applied += applied.applied
            self._duplicates += applied.duplicates
        finally:
            books.actor = approver

    def _late_tape_of(self, command: Command, at: Instant) -> tuple[str, Instant] | None:
        if not isinstance(command, MarketTrade):
            return None
        close_at = self._books.market.settling_time(command.symbol, day_of(at))
        return (command.symbol, close_at) if close_at and at <= close_at else None

    def _end_late_tape(self) -> None:
        """Late trades of one symbol and day change its price once, as part of the last of them."""
        try:
            review_late_tapes(self._books)
        except InputError as error:
            self._note(self._last_applied, error)

    def _end_cancellations(self) -> None:
        """Only once a run of them is over is it known whether anything rests on their targets."""
        postponed, self._postponed = self._postponed, []
        # A command's events must be consecutive, so these go with the last command of the run.
        for number, conclude in postponed:
            try:
                conclude()
            except InputError as error:
                self._note(number, error)

    def _require_twins_to_stand(self) -> None:
        """A line skipped as a repeat would be lost, if a later chunk cancelled what it repeats."""
        if lines := self._repeating_lines:
            for twin in sorted(cancelled_among(self._books.view(), lines)):
                self._note(lines[twin], InputError("batch.twin_cancelled", twin=twin))

    def _skip(self, identifier: str, *, is_same: bool) -> None:
        if not is_same:
            raise ConflictError("batch.id_reused", field="id", id=identifier)
        self._duplicates += 1

    def _note(self, number: int, error: InputError) -> None:
        self._problems.append(Problem(number, error))
        if isinstance(error, LimitError) or len(self._problems) >= _MOST_PROBLEMS:
            raise self._refusal()

    def _refusal(self) -> BatchError:
        return BatchError(sorted(self._problems, key=_by_line), self._unit)


def _in_the_future(at: Instant, now: Instant) -> InputError:
    return InputError("batch.in_the_future", field="at", at=datetime_of(at), now=datetime_of(now))

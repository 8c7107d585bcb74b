"""The commands that need more than a call of their decision, because they affect other lines."""

from collections import deque
from collections.abc import Iterable
from datetime import date
from typing import cast

from commands.writing.approving.duplicates import held_chunks, require_no_duplicates
from commands.writing.batch import Batch, Handler
from commands.writing.duplicates import DuplicateCheck
from commands.writing.read_ahead import MOVEMENT_TYPES, ParsedLine
from ledger.commands import Approve, Cancel, MarketTrade
from ledger.decisions.books import Approval
from ledger.decisions.cancelling.cancel import CancelDecision
from ledger.decisions.restating.prices import LateTrades, close_missed_by
from ledger.errors import BatchError, InputError
from ledger.times import FOREVER, day_of


class MovementHandler(Handler):
    """Skips or flags a trade, a deposit or a withdrawal that the ledger has under another id."""

    def __init__(self, batch: Batch) -> None:
        super().__init__(batch)
        self._skipped: dict[str, int] = {}  # The line, by the id of the fact that it repeats.

    def begin_chunk(self, new_lines: list[ParsedLine]) -> None:
        self._check = DuplicateCheck(self.work, self.books, new_lines)

    def handle(self, line: ParsedLine) -> None:
        if line.id not in self._check.suspects:
            self.decide(line)
        elif original := self._check.record(line):
            self._skipped[original.command_id] = line.number
            self.batch.duplicates += 1
        else:
            self.batch.applied += 1

    def end_batch(self) -> None:
        """A skipped line would be lost if a later chunk cancelled the fact that it repeats."""
        if self._skipped:
            for original in sorted(self.books.history.cancelled_among(self._skipped)):
                error = InputError("batch.twin_cancelled", twin=original)
                self.batch.add_problem(self._skipped[original], error)


class MarketTradeHandler(Handler):
    """Restates a close's price once for all its late trades, as part of the last of them."""

    _late: LateTrades | None = None
    _last_line: ParsedLine

    def in_order(self, run: Iterable[ParsedLine]) -> Iterable[ParsedLine]:
        def symbol_and_day(line: ParsedLine) -> tuple[str, date]:
            if line.at > self.books.last_close_at:
                return "", date.min
            return cast("MarketTrade", line.command).symbol, day_of(line.at)

        return sorted(run, key=symbol_and_day)

    def handle(self, line: ParsedLine) -> None:
        symbol = cast("MarketTrade", line.command).symbol
        close_at = close_missed_by(self.books, symbol, line.at)
        if self._late and (self._late.symbol, self._late.close_at) != (symbol, close_at):
            self.end_run()
        late = self._late or (LateTrades(self.books, symbol, close_at) if close_at else None)
        self.decide(line)
        self._late, self._last_line = late, line

    def has_work_left(self) -> bool:
        return self._late is not None

    def end_run(self) -> None:
        late, self._late = self._late, None
        if late:
            self.batch.add_to_last_command(self._last_line, late.restate)


class CancelHandler(Handler):
    """Lets a run of cancellations name a fact and its dependents in any order."""

    NEEDS_WHOLE_RUNS = True

    def __init__(self, batch: Batch) -> None:
        super().__init__(batch)
        self._blocked: deque[tuple[ParsedLine, CancelDecision]] = deque()

    def in_order(self, run: Iterable[ParsedLine]) -> Iterable[ParsedLine]:
        """Dependents are usually recorded later, so the newest target goes first."""
        history = self.books.history

        def position_of_target(line: ParsedLine) -> int:
            first = history.first_event_of(cast("Cancel", line.command).target)
            return first.sequence if first else -FOREVER

        return sorted(run, key=position_of_target, reverse=True)

    def handle(self, line: ParsedLine) -> None:
        decision = CancelDecision(self.books, cast("Cancel", line.command), line.at)
        self.work.append_command(line.id, line.digest, decision.reverse())
        if decision.is_blocked():
            self._blocked.append((line, decision))
        else:
            self.work.append(decision.conclude())
        self.batch.applied += 1

    def has_work_left(self) -> bool:
        return bool(self._blocked)

    def end_run(self) -> None:
        while self._blocked:
            line, decision = self._blocked.popleft()
            self.batch.add_to_last_command(line, decision.conclude)


class ApproveHandler(Handler):
    """Decides an approved proposal's commands again, in the name of whoever proposed them."""

    def handle(self, line: ParsedLine) -> None:
        self.decide(line)
        work, sender, view = self.work, self.work.sender, self.work.view()
        approver = sender.actor
        command = cast("Approve", line.command)
        proposal = self.books.history.proposal_named(command.target)
        sender.actor, sender.approval = proposal.actor, Approval(proposal.sequence, command.restate)
        try:
            require_no_duplicates(view, proposal.sequence)
            held = Batch(work, self.batch.controls, HANDLERS)
            inner = held.run(held_chunks(view, proposal.sequence))
        except BatchError as refusal:
            for place, cause in refusal.problems:
                figures = {"proposal": proposal.command_id, "place": place, "cause": cause}
                error = InputError("approval.now_refused", field="target", **figures)
                self.batch.add_problem(line.number, error)
        else:
            self.batch.applied += inner.applied
            self.batch.duplicates += inner.duplicates
        finally:
            sender.actor, sender.approval = approver, None
        self.batch.look_up_recorded()


HANDLERS: dict[str, type[Handler]] = {
    **dict.fromkeys(MOVEMENT_TYPES, MovementHandler),
    "market_trade": MarketTradeHandler,
    "cancel": CancelHandler,
    "approve": ApproveHandler,
}

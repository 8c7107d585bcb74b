"""The controls that go by what a command did: locks, restated calls and approval by effect.

They read the events that a command has appended, so no type of command can avoid them. The unit of
work sets aside only the events that can matter, and an ordinary fill is not one of those.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial

from commands.writing.read_ahead import ParsedLine
from commands.writing.restated_calls import RestatedCalls
from commands.writing.stored_books import StoredBooks
from commands.writing.unit_of_work import UnitOfWork
from ledger.decisions import approvals, locks
from ledger.events import Recorded
from ledger.events.approvals import PolicySet
from ledger.rules.locks import ClosedBooks, reach_of
from ledger.streams import APPROVALS_STREAM, MARKET_STREAM
from ledger.times import FOREVER, day_of
from projections.as_of.log_events import events_at
from projections.as_of.proposals import unapproved_effects


class Controls:
    """One for each transaction. `covered` has the line, by id, of each command that must wait."""

    def __init__(self, work: UnitOfWork) -> None:
        self.covered: dict[str, int] = {}
        self._work, self._books = work, StoredBooks(work)
        self._calls = RestatedCalls(work)
        self._effects: Counter[str] = Counter()
        self._causes: defaultdict[str, dict[str, int]] = defaultdict(dict)  # Lines, by account.
        self._last_with_reason = ""
        self._closed = ClosedBooks.of(work.market)
        self._follow_settings()

    def review(self, line: ParsedLine, before: int, *, is_complete: bool) -> None:
        """Refuse a line for its notable events, or add what must be on the record.

        `before` is the log's position before them. Calls are compared only if the books are
        complete, and not while a handler has left work for the end of its run.
        """
        work = self._work
        events, work.notable = work.notable, []
        try:
            if events:
                self._check_reach(line, events, before)
                self._count_effects(line, events)
            if is_complete:
                work.append(self._calls.flags())
        finally:
            work.notable.clear()
            if any(it.originator_id in (MARKET_STREAM, APPROVALS_STREAM) for it in events):
                self._follow_settings()

    def finish(self) -> None:
        """Record the batch's effects, and cover the commands of each account that is past them."""
        work, policy = self._work, self._books.approvals.policy
        if not (self._effects and policy and policy.effects_over is not None):
            return
        since = self._books.approvals.policy_position
        earlier = unapproved_effects(work.view(), day_of(work.now), self._effects, since)
        for account in approvals.accounts_past(policy.effects_over, earlier, self._effects):
            self.covered |= self._causes[account]
        work.append(approvals.record_effects(self._books, self._effects))

    def _check_reach(self, line: ParsedLine, events: list[Recorded], before: int) -> None:
        approval = self._work.sender.approval
        reach = reach_of(events, partial(_events_at, self._work))
        if reach > self._closed.until:
            return
        reason = line.command.restate or (approval.restate if approval else None)
        locks.require_reason(self._closed, reach, reason)
        if reason and events[-1].command_id != self._last_with_reason:
            self._last_with_reason = events[-1].command_id
            self._work.append(locks.record_reason(self._books, reason))
        if locks.reach_needs_approval(self._closed, reach, self._policy_to_apply()):
            self.covered[line.id] = line.number
        self._calls.note(events, reach, before)

    def _count_effects(self, line: ParsedLine, events: list[Recorded]) -> None:
        policy = self._policy_to_apply()
        if policy and policy.counts_effects:
            for account, effect in approvals.effects_of(self._books, events):
                self._effects[account] += effect
                self._causes[account][line.id] = line.number

    def _policy_to_apply(self) -> PolicySet | None:
        """None for approved commands, which have had their second person."""
        return None if self._work.sender.approval else self._policy

    def _follow_settings(self) -> None:
        """A command is judged by the closes, the lock and the policy as they were before it."""
        closed, policy = ClosedBooks.of(self._work.market), self._books.approvals.policy
        if closed.last_close != self._closed.last_close:
            self._calls.forget_suspects()
        self._closed, self._policy = closed, policy
        self._work.notable_until = FOREVER if policy and policy.counts_effects else closed.until


def _events_at(work: UnitOfWork, positions: list[int]) -> Iterator[Recorded]:
    work.flush()
    return events_at(work.session, positions)

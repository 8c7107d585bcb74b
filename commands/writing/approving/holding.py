"""Watching a batch as it runs, and recording it as a proposal if it needs a second person."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from hashlib import sha256
from typing import Any, cast

from commands.writing.lines_and_results import Held
from commands.writing.parsing import as_plain_data
from commands.writing.read_ahead import Chunk, ParsedLine
from commands.writing.spool import BatchSpool
from commands.writing.stored_books import StoredBooks
from commands.writing.unit_of_work import UnitOfWork
from ledger.commands import Approve, RecordImport, Reject
from ledger.decisions.approvals import batch_must_wait, needs_approval, policy_after
from ledger.decisions.books import Events, NewEvent
from ledger.errors import BatchError, InputError, Problem
from ledger.events.approvals import BatchProposed, CommandsHeld, PolicySet
from ledger.store import log
from ledger.streams import APPROVALS_STREAM
from ledger.times import parse_time
from projections.as_of.log_events import events_at
from projections.as_of.proposals import proposals_holding

_DIGEST_BYTES = 16

# Some of a batch's commands, and the ids of those whose type needs approval.
_Part = tuple[tuple[dict[str, Any], ...], set[str]]


class ApprovalGate:
    def __init__(self, work: UnitOfWork, policy: PolicySet) -> None:
        self._work, self._books = work, StoredBooks(work)
        self._policy = policy
        waiting = events_at(work.session, self._books.approvals.waiting)
        self._waiting = {each.sequence: each for each in waiting}
        self._spool = BatchSpool[_Part]()
        self._content = sha256()
        self._counts: Counter[str] = Counter()
        self._first = ""
        self._has_covered = False
        self._decision_line = 0
        self._overlap: Problem | None = None

    def close(self) -> None:
        self._spool.close()

    def watch(self, chunks: Iterable[Chunk]) -> Iterator[Chunk]:
        for chunk in chunks:
            if lines := _new_lines(self._work, chunk):
                self._look_for_overlap(lines)
                self._keep(lines)
            yield chunk

    def holds(self, covered: Collection[str]) -> bool:
        """Whether the batch must now be rolled back and held. This may refuse it instead.

        `covered` are the ids of the commands that must wait for what they turned out to do.
        """
        if self._same_proposal():
            return True
        if self._overlap:
            raise BatchError([self._overlap])
        try:
            return batch_must_wait(
                self._counts,
                has_covered=self._has_covered or bool(covered),
                changes_policy=self._books.approvals.policy is not self._policy,
            )
        except InputError as error:
            raise BatchError([Problem(self._decision_line, error)]) from None

    def propose(self, work: UnitOfWork, duplicates: int, covered: Collection[str]) -> Held:
        """`work` is new, begun after the rollback. A batch that is sent twice is one proposal."""
        identifier = self._same_proposal()
        if identifier is None:
            identifier = _unused_id(
                work, f"proposal:{work.sequence + 1}:{self._content.hexdigest()[:8]}"
            )
            digest = self._content.digest()[:_DIGEST_BYTES]
            work.append_command(identifier, digest, self._proposal_events(work, covered))
        return Held(0, duplicates, work.sequence, self._counts.total(), identifier)

    def _proposal_events(self, work: UnitOfWork, also_covered: Collection[str]) -> Events:
        position, content = work.sequence + 1, self._content.hexdigest()
        proposed = BatchProposed(
            first=self._first,
            counts=dict(self._counts),
            content=content,
            identified_by=work.sender.identified_by,
        )
        yield NewEvent(APPROVALS_STREAM, work.now, proposed)
        for commands, by_type in self._spool:
            ids = (it["id"] for it in commands)
            covered = tuple(it for it in ids if it in by_type or it in also_covered)
            held = CommandsHeld(proposal=position, commands=commands, covered=covered)
            yield NewEvent(APPROVALS_STREAM, work.now, held)
            work.flush()  # A part can be large, so only one is kept in memory.

    def _same_proposal(self) -> str | None:
        content = self._content.hexdigest()
        for each in self._waiting.values():
            if cast("BatchProposed", each.event).content == content:
                return each.command_id
        return None

    def _look_for_overlap(self, lines: list[ParsedLine]) -> None:
        """An id waits in one proposal at most, so that approving it can mean only one thing."""
        if self._overlap or not self._waiting:
            return
        held_in = proposals_holding(self._work.view(), (line.id for line in lines))
        for line in lines:
            if proposal := self._waiting.get(held_in.get(line.id, 0)):
                error = InputError(
                    "approval.waits", field="id", id=line.id, proposal=proposal.command_id
                )
                self._overlap = Problem(line.number, error)
                return

    def _keep(self, lines: list[ParsedLine]) -> None:
        covered = {it.id for it in lines if needs_approval(self._books, self._policy, it.command)}
        self._has_covered |= bool(covered)
        self._first = self._first or lines[0].id
        for line in lines:
            command = line.command
            self._counts[line.type] += 1
            if isinstance(command, RecordImport):  # Its time and id are new at each attempt.
                self._content.update(command.sha256.encode())
            else:
                self._content.update(line.id.encode() + line.digest)
            self._content.update((command.restate or "").encode())  # The digest leaves it out.
            if isinstance(command, Approve | Reject):
                self._decision_line = line.number
        self._spool.append((tuple(map(_as_held, lines)), covered))


def refusing_once_turned_on(work: UnitOfWork, chunks: Iterable[Chunk]) -> Iterator[Chunk]:
    """Refuse the lines whose type is covered by a policy that an earlier line has set."""
    books = StoredBooks(work)
    policy: PolicySet | None = None
    for chunk in chunks:
        refused = []
        if policy or "set_approvals" in {line.type for line in chunk.lines}:
            for line in _new_lines(work, chunk):
                try:
                    policy = policy_after(books, policy, line.command)
                except InputError as refusal:
                    refused.append(Problem(line.number, refusal))
        yield Chunk(chunk.lines, chunk.problems + refused)


def _unused_id(work: UnitOfWork, preferred: str) -> str:
    """Users choose their own ids, so a recorded or a held command may already have this one."""
    candidate, attempt = preferred, 1
    while log.digests_of(work.session, [candidate]) or proposals_holding(work.view(), [candidate]):
        attempt += 1
        candidate = f"{preferred}-{attempt}"
    return candidate


def _new_lines(work: UnitOfWork, chunk: Chunk) -> list[ParsedLine]:
    """The chunk's lines that are not yet in the log. A repeated line counts once."""
    recorded = log.digests_of(work.session, [line.id for line in chunk.lines])
    by_id: dict[str, ParsedLine] = {}
    for line in chunk.lines:
        if line.id not in recorded:
            by_id.setdefault(line.id, line)
    return list(by_id.values())


def _as_held(line: ParsedLine) -> dict[str, Any]:
    """A date with no time stays a date, since it can mean "after that day's other facts"."""
    fields, day = as_plain_data(line.command, line.at), parse_time(line.command.at)
    return fields | {"at": day.isoformat()} if isinstance(day, date) else fields

"""What a batch leaves behind as it runs, so that it can be recorded as a proposal."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date
from hashlib import sha256
from tempfile import SpooledTemporaryFile
from typing import Any, cast

from commands.models import Approve, Command, RecordImport, Reject
from commands.writing.approving.coverage import is_covered, new_commands
from commands.writing.books import Books
from commands.writing.lines import Held
from commands.writing.parsing import as_plain_data
from commands.writing.read_ahead import Chunk, Ready
from ledger.errors import BatchError, InputError, Problem, StorageError
from ledger.events.approvals import BatchProposed, CommandsHeld, PolicySet
from ledger.streams import APPROVALS_STREAM
from ledger.times import Instant, parse_time
from projections.as_of.proposals import proposals_at, proposals_holding

_BYTES_KEPT_IN_MEMORY = 8_000_000
_DIGEST_BYTES = 16


class Gate:
    def __init__(self, books: Books, policy: PolicySet) -> None:
        self._books = books
        self._policy = policy
        waiting = books.approvals.waiting
        proposals = proposals_at(books.view(), waiting) if waiting else []
        self._waiting = {each.sequence: each for each in proposals}
        self._spool = SpooledTemporaryFile(_BYTES_KEPT_IN_MEMORY)  # noqa: SIM115  see `close`
        self._content = sha256()
        self._counts: Counter[str] = Counter()
        self._first = ""
        self._has_covered = False
        self._decision_line: int | None = None
        self._overlap: Problem | None = None

    def close(self) -> None:
        with suppress(OSError):  # on a full disk, flushing what is no longer wanted
            self._spool.close()

    def watch(self, chunks: Iterable[Chunk]) -> Iterator[Chunk]:
        for chunk in chunks:
            if commands := new_commands(self._books, chunk):
                self._look_for_overlap(commands)
                self._keep(commands)
            yield chunk

    def holds(self, unit: str) -> bool:
        """Whether the batch, having run, must be taken back. It refuses one that cannot wait."""
        if self._same_proposal():
            return True
        if self._overlap:
            raise BatchError([self._overlap], unit)
        if self._decision_line is None:
            return self._has_covered or self._books.approvals.policy is not self._policy
        if self._has_covered or self._counts["cancel"]:  # which might reach the policy unseen
            raise BatchError([Problem(self._decision_line, InputError("approval.mixed"))], unit)
        return False

    def propose(self, books: Books, duplicates: int) -> Held:
        """`books` are as they were before the batch. Sent twice, it is one proposal."""
        identifier = self._same_proposal() or self._record(books)
        return Held(0, duplicates, books.sequence, self._counts.total(), identifier)

    def _record(self, books: Books) -> str:
        position, content = books.sequence + 1, self._content.hexdigest()
        identifier = f"proposal:{position}:{content[:8]}"
        books.begin_command(identifier, self._content.digest()[:_DIGEST_BYTES])
        proposed = BatchProposed(first=self._first, counts=dict(self._counts), content=content)
        books.record_in(APPROVALS_STREAM, books.now, proposed)
        self._spool.seek(0)
        for commands, covered in map(json.loads, self._spool):
            held = CommandsHeld(proposal=position, commands=commands, covered=covered)
            books.record_in(APPROVALS_STREAM, books.now, held)
            books.write()
        return identifier

    def _same_proposal(self) -> str | None:
        content = self._content.hexdigest()
        for each in self._waiting.values():
            if cast("BatchProposed", each.event).content == content:
                return each.command_id
        return None

    def _look_for_overlap(self, commands: list[Ready]) -> None:
        """An id waits in one proposal at most, so that approving it can mean only one thing."""
        if self._overlap or not self._waiting:
            return
        held_in = proposals_holding(self._books.view(), (each[2] for each in commands))
        for number, _, identifier, _, _ in commands:
            if proposal := self._waiting.get(held_in.get(identifier, 0)):
                error = InputError(
                    "approval.waits", field="id", id=identifier, proposal=proposal.command_id
                )
                self._overlap = Problem(number, error)
                return

    def _keep(self, commands: list[Ready]) -> None:
        covered = [it[2] for it in commands if is_covered(self._books, self._policy, it[1])]
        self._has_covered |= bool(covered)
        self._first = self._first or commands[0][2]
        for number, command, identifier, _, digest in commands:
            self._counts[command.type] += 1
            if isinstance(command, RecordImport):  # its time and id are new at each try
                self._content.update(command.sha256.encode())
            else:
                self._content.update(identifier.encode() + digest)
            if isinstance(command, Approve | Reject):
                self._decision_line = number
        stretch = [[_as_held(command, at) for _, command, _, at, _ in commands], covered]
        try:
            self._spool.write(json.dumps(stretch).encode() + b"\n")
        except OSError as error:
            raise StorageError("store.no_temporary_space", cause=error.strerror) from None


def _as_held(command: Command, at: Instant) -> dict[str, Any]:
    """A date alone stays one, since it can mean "after that day's others"."""
    day = parse_time(command.at)
    return as_plain_data(command, at) | ({"at": day.isoformat()} if isinstance(day, date) else {})

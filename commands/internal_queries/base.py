"""The ledger as the command line and the server open it."""

from collections.abc import Iterable
from datetime import date
from typing import TYPE_CHECKING

from commands.facade import Ledger
from commands.query_arguments import When
from ledger.facts import Facts, Timelines
from ledger.market import time_to_replace_terms
from ledger.series import LOCK
from ledger.store import log
from ledger.store.addresses import is_address
from ledger.store.database import Location
from ledger.times import BEGINNING, Instant, day_of, now

if TYPE_CHECKING:
    from commands.writing.lines_and_results import Applied, Line
    from projections.compliance.findings import Finding


class InternalLedger(Ledger):
    def __init__(self, database: Location, *, actor: str | None = None) -> None:
        super().__init__(database, actor=actor)
        self.is_at_address = isinstance(database, str) and is_address(database)

    @property
    def name(self) -> str:
        """Where the ledger is, without any password."""
        return self._connection.database.backend.name

    def is_empty(self) -> bool:
        return self._connection.database.is_empty()

    def is_on_standby(self) -> bool:
        """Whether a standby server answers. If no ledger answers, this raises `StorageError`."""
        with self._connection.database.reading() as session:
            return session.is_on_standby()

    def hash_at(self, sequence: int) -> str:
        """The hash that identifies the log up to a position. Empty if there is no such event."""
        record = self._read(lambda it: log.record_at(it.session, sequence), {})
        return record.hash.hex() if record else ""

    def apply_lines(
        self,
        lines: Iterable["Line"],
        *,
        actor: str | None,
        dry_run: bool,
        restate: str | None = None,
        read_ahead: bool = False,
    ) -> "Applied":
        """Like `apply`, for commands that have their own line numbers and may be unparsed text."""
        return self._connection.write(
            lines, actor=actor, dry_run=dry_run, restate=restate, read_ahead=read_ahead
        )

    def is_locked(self) -> bool:
        if self.is_empty():
            return False
        return self._read(lambda it: it.market.facts.latest(LOCK, "") is not None, {})

    def last_position(self) -> int:
        return 0 if self.is_empty() else self.sequence()

    def time_to_announce_terms(self, edition: str, day: date) -> Instant:
        def rule(facts: Facts) -> Instant:
            return time_to_replace_terms(facts, edition, day, today=day_of(now()))

        if self.is_empty():
            return rule(Timelines())
        return self._read(lambda it: rule(it.market.facts), {})

    def findings_between(self, after: int, last: int, limit: int) -> list["Finding"]:
        from projections.compliance.findings import flagged

        return self._read(
            lambda it: flagged(it, None, None, BEGINNING, 0, limit, recorded_after=after),
            When(known_seq=last),
        )

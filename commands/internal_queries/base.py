"""The ledger as the command line and the server open it."""

from collections.abc import Iterable
from datetime import datetime
from typing import TYPE_CHECKING, NamedTuple, Unpack

from commands.facade import Ledger
from commands.queries.arguments import When
from ledger.store import log
from ledger.store.addresses import is_address
from ledger.store.database import Location
from ledger.times import datetime_of

if TYPE_CHECKING:
    from commands.writing.lines import Applied, Line


class AsOf(NamedTuple):
    """Both time axes, fixed.

    Queries with the same `AsOf` agree with each other and never change.
    """

    at: datetime
    known_seq: int

    @property
    def when(self) -> When:
        return When(at=self.at.isoformat(), known_seq=self.known_seq)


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

    def as_of(self, **when: Unpack[When]) -> AsOf:
        return self._read(lambda it: AsOf(datetime_of(it.at), it.known), when)

    def hash_at(self, sequence: int) -> str:
        """The hash that identifies the log up to a position. Empty if there is no such event."""
        record = self._read(lambda it: log.record_at(it.session, sequence), {})
        return record.hash.hex() if record else ""

    def apply_lines(
        self, lines: Iterable["Line"], *, actor: str | None, dry_run: bool, read_ahead: bool = False
    ) -> "Applied":
        """Like `apply`, for commands that have their own line numbers and may be unparsed text."""
        return self._connection.write(lines, actor=actor, dry_run=dry_run, read_ahead=read_ahead)

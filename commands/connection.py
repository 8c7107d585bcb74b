"""A connection to one ledger, through which `Ledger` writes every batch and runs every query.

The modules that write are slow to import. They are loaded at the first write, so that a process
that only runs a query starts quickly.
"""

import getpass
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from commands.query_arguments import When, open_view
from ledger.errors import DamagedCacheError, StorageError
from ledger.progress import Progress, silently
from ledger.store import log
from ledger.store.database import Database, Location
from ledger.text import printable
from projections.as_of.market_cache import MarketCache, stamp_rows
from projections.as_of.view import AsOfView, state_rows

if TYPE_CHECKING:
    from commands.writing.lines_and_results import Applied, Line
    from commands.writing.writer import Writer
    from ledger.events.approvals import IdentifiedBy

T = TypeVar("T")

_RUN_BY_EVERY_QUERY = (log.head_row, state_rows, stamp_rows)


class Connection:
    def __init__(self, location: Location, actor: str | None) -> None:
        self.database = Database.at(location)
        self._actor = actor or _system_user()
        self._market_cache = MarketCache()
        self.identified_by: IdentifiedBy = "self"

    def write(
        self,
        lines: Iterable["Line"],
        *,
        actor: str | None = None,
        dry_run: bool = False,
        restate: str | None = None,
        read_ahead: bool = False,
        progress: Callable[[int], None] | None = None,
    ) -> "Applied":
        """Apply numbered commands, all or none.

        With `read_ahead` the lines may be parsed in a second process. `progress` is called with the
        number of lines taken so far. `restate` is the reason for each command that gives none.
        """
        from commands.writing.parsing import checked_reason
        from commands.writing.read_ahead import chunks_of, chunks_read_ahead, counted, with_reason
        from ledger.decisions.books import Sender

        sender = Sender(self.actor_or_default(actor), self.identified_by)
        with chunks_read_ahead(lines) if read_ahead else nullcontext(chunks_of(lines)) as chunks:
            watched = counted(chunks, progress) if progress else chunks
            if restate is not None:
                watched = with_reason(watched, checked_reason(restate))
            return self._writer.apply(watched, sender, dry_run=dry_run)

    def read(self, query: Callable[[AsOfView], T], when: When) -> T:
        """Run a query on one committed state, rebuilding the projections first if they need it."""
        try:
            return self._read(query, when)
        except DamagedCacheError as damage:
            try:
                self.rebuild()
            except StorageError as error:
                raise StorageError("cache.rebuild_failed", damage=damage, cause=error) from None
            return self._read(query, when)

    def actor_or_default(self, actor: str | None) -> str:
        return printable(actor or self._actor)

    def rebuild(self, progress: Progress = silently) -> int:
        from projections.building.rebuild import rebuild_in_place

        with self.database.reading():  # a rebuild must not create a ledger
            pass
        with self.database.writing() as session:
            last = rebuild_in_place(session, progress)
        vars(self).pop("_writer", None)  # its cached aggregates may come from a damaged snapshot
        return last

    def _read(self, query: Callable[[AsOfView], T], when: When) -> T:
        with self.database.reading(prefetch=_RUN_BY_EVERY_QUERY) as session:
            view = open_view(session, **when)
            with self._market_cache.lent_to(view):
                return query(view)

    @cached_property
    def _writer(self) -> "Writer":
        from commands.writing.writer import Writer

        return Writer(self.database)


class LedgerMethods:
    """The base of each group of `Ledger`'s methods.

    A method imports its own query when it is called, so that a process loads only what it uses.
    """

    _connection: Connection

    def _read(self, query: Callable[[AsOfView], T], when: When) -> T:
        return self._connection.read(query, when)


def _system_user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError, ImportError):
        return "unknown"

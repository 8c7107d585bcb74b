"""The ledger as a Python object. The command line and the web server go through it too."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Self, Unpack

from commands.access.methods import TokenMethods
from commands.audit.methods import AuditMethods
from commands.audit.today import TodayMethods
from commands.connection import Connection
from commands.first_day.methods import SetupMethods
from commands.imports.methods import FileMethods
from commands.queries.accounts import AccountQueries
from commands.queries.compliance import ComplianceQueries
from commands.queries.controls import ControlQueries
from commands.queries.market import MarketQueries
from commands.query_arguments import Moment, When, require_number
from ledger.store.database import Location

if TYPE_CHECKING:
    from commands.models import Command
    from commands.writing.lines_and_results import Applied
    from projections.audit.feed import LoggedEvent


class Ledger(
    AccountQueries,
    MarketQueries,
    ComplianceQueries,
    FileMethods,
    AuditMethods,
    ControlQueries,
    TokenMethods,
    TodayMethods,
    SetupMethods,
):
    """One broker's books, in a SQLite file or at a SQLAlchemy URL. Threads may share one.

    Every query takes `at`, and `known_at` or `known_seq`. `init` creates the ledger, and so does
    a first `apply`.
    """

    def __init__(self, database: Location, *, actor: str | None = None) -> None:
        self._connection = Connection(database, actor)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.database.close()

    def apply(
        self,
        commands: Iterable["Mapping[str, Any] | Command"],
        *,
        dry_run: bool = False,
        actor: str | None = None,
        restate: str | None = None,
    ) -> "Applied":
        """Record commands in one transaction. A `BatchError` lists the problems by line.

        A dry run gives a `Preview`, and a batch that needs a second person gives `Held`.
        `restate` is the reason to change a locked period, for each command that gives none.
        """
        from commands.writing.parsing import revalidated

        lines = enumerate(map(revalidated, commands), start=1)
        return self._connection.write(lines, actor=actor, dry_run=dry_run, restate=restate)

    def sequence(self, **when: Unpack[When]) -> int:
        """The last known position in the log. Pass it as `known_seq` later for the same answers."""
        return self._read(lambda view: view.known, when)

    def events(
        self,
        after: int = 0,
        *,
        after_hash: str | None = None,
        account: str | None = None,
        limit: int = 1_000,
        known_at: Moment | None = None,
        known_seq: int | None = None,
    ) -> list["LoggedEvent"]:
        """The next events after a position in the log, as recorded, whatever their own time.

        With `after_hash`, a log whose event at `after` has another hash raises `ConflictError`.
        """
        from projections.audit.feed import events_after

        # A position past the log's end is refused by the query.
        if type(after) is not int or after < 0:
            require_number("after", after, 0)
        require_number("limit", limit, 0)
        when = When(known_at=known_at, known_seq=known_seq)
        return self._read(
            lambda it: events_after(it, after, limit, account, after_hash=after_hash), when
        )

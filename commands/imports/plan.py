"""What the importer asks of each kind of file."""

from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, TypeVar

from commands.connection import Connection
from commands.imports.kinds import ImportKind
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import Progress
from commands.queries.arguments import When
from ledger.errors import InputError
from ledger.store.database import Database
from ledger.times import FOREVER
from projections.as_of.view import AsOfView
from projections.building.rebuild import rebuild

Command = dict[str, Any]
T = TypeVar("T")


class ImportRequest(NamedTuple):
    """The arguments of `Ledger.import_file` that say what to do with a file once it is read."""

    kind: ImportKind
    name: str
    correct: str | None
    again: bool
    replace: str | None
    keep: bool
    restate: str | None
    dry_run: bool
    actor: str | None
    progress: Progress | None


@dataclass
class Plan:
    """The commands that a file adds to the ledger, each with its row number."""

    lines: Iterable[tuple[int, Command]] = ()
    """A command without an `at` takes the time of the import."""
    changes: Counter[str] = field(default_factory=Counter)
    """Counts and control totals of what is new, by a label for people."""
    already_recorded: int = 0
    """The rows that the ledger has and `lines` therefore leaves out."""
    notes: list[str] = field(default_factory=list)
    repeated: list[str] | None = None
    """The ids of the recorded facts that the file gives too."""
    cancellations: list[Command] = field(default_factory=list)
    questions: list[tuple[int, InputError]] = field(default_factory=list)
    objection: InputError | None = None
    """How the file differs from an earlier import, if the user has not yet answered for that."""
    is_all_reimported: bool = False
    """Whether each new row was in an import that has been cancelled whole."""
    default_time: str | None = None
    """The time of day that was given to trades or cash, if the file has none."""
    is_long: bool = False
    """Whether `lines` are read in a second process. They must then not use the database."""
    progress: Callable[[int], None] | None = None
    """Called with the number of `lines` processed so far."""


class Planner(Protocol):
    def add(self, record: ParsedRow) -> None:
        """Take in a row, or raise an `InputError` about it."""

    def finish(self) -> None:
        """Run the checks that need the whole file."""
        return

    def plan(self, view: AsOfView) -> Plan:
        """Compare the rows with the ledger. Refused rows are added to the table's problems."""


def ask_even_if_empty(connection: Connection, query: Callable[[AsOfView], T]) -> T:
    """Run a query over all time. If no ledger exists yet, use an empty one and create nothing."""
    if not connection.database.is_empty():
        return connection.read(lambda it: query(AsOfView(it.session, FOREVER, it.known)), When())
    with closing(Database.scratch()) as scratch, scratch.writing() as session:
        rebuild(session, [])
        return query(AsOfView(session, FOREVER, 0))

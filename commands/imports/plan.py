"""What the importer asks of each kind of file."""

from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, TypeVar

from commands.connection import Connection
from commands.imports.ids import command_id
from commands.imports.kinds import ImportKind
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import Progress, Table
from commands.query_arguments import When
from ledger.store.database import Database
from ledger.times import FOREVER
from projections.as_of.view import AsOfView
from projections.building.rebuild import rebuild

Command = dict[str, Any]
T = TypeVar("T")

WHOLE_FILE = 0
"""The row number of a command that belongs to no row, such as the receipt."""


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
    """The batch for a file. A planner fills it in, from one view of the ledger."""

    request: ImportRequest
    table: Table
    view: AsOfView
    earlier: str | None
    """The id of the file's latest uncancelled import."""
    receipt: Command
    confirmations: list[Command] = field(default_factory=list)
    """They name the recorded facts that the file gives too."""
    lines: list[tuple[int, Command]] = field(default_factory=list)
    """The new commands, each with its row number."""
    streamed_lines: Iterable[tuple[int, Command]] = ()
    """The same for a file that may not fit in memory. Their ids must be unused already."""
    is_long: bool = False
    """Whether the lines are read in a second process. They must then not use the database."""
    changes: Counter[str] = field(default_factory=Counter)
    """Counts and control totals of what is new, by a label for people."""
    already_recorded: int = 0
    """The rows that the ledger has and the lines therefore leave out."""
    notes: list[str] = field(default_factory=list)
    progress: Callable[[int], None] | None = None
    """Called with the number of lines processed so far."""

    def command(self, kind: str, identity: Iterable[object], /, **fields: object) -> Command:
        """Its id is made from `kind` and `identity`. `fields` may give another type or time."""
        return {"type": kind, "id": command_id(kind, *identity), "at": self.receipt["at"]} | fields

    def add(self, row: int, kind: str, identity: Iterable[object], /, **fields: object) -> None:
        self.lines.append((row, self.command(kind, identity, **fields)))


class Planner(Protocol):
    def add(self, record: ParsedRow) -> None:
        """Take in a row, or raise an `InputError` about it."""

    def finish(self) -> None:
        """Run the checks that need the whole file."""
        return

    def fill(self, plan: Plan) -> None:
        """Compare the rows with the ledger. Refused rows are added to the table's problems."""


def ask_even_if_empty(connection: Connection, query: Callable[[AsOfView], T]) -> T:
    """Run a query over all time. If no ledger exists yet, use an empty one and create nothing."""
    if not connection.database.is_empty():
        return connection.read(lambda it: query(AsOfView(it.session, FOREVER, it.known)), When())
    with closing(Database.scratch()) as scratch, scratch.writing() as session:
        rebuild(session, [])
        return query(AsOfView(session, FOREVER, 0))

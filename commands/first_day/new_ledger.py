"""Making an empty ledger and its first token, both or neither."""

from contextlib import closing

from commands.access import tokens
from commands.writing.first_batch import adopt
from ledger.atomic_files import draft_beside
from ledger.errors import ConflictError
from ledger.store.database import Database
from ledger.store.sqlite import SQLite, SQLiteDraft
from projections.building.rebuild import rebuild_in_place


def create_ledger(database: Database, operator: str, actor: str) -> str:
    """Return the operator's token."""
    backend = database.backend
    if isinstance(backend, SQLite) and backend.path and backend.is_missing():
        # A new file is made under another name, so that a failure leaves no file behind.
        path = backend.path.resolve()
        with draft_beside(path) as draft:
            with closing(Database(SQLiteDraft(draft))) as new:
                new.backend.name = backend.name
                token = _create_in(new, operator, actor)
            if adopt(draft, path):
                return token
    if not database.is_empty():
        with database.reading():  # This explains a database that holds something else.
            raise _exists(database)
    return _create_in(database, operator, actor)


def _create_in(database: Database, operator: str, actor: str) -> str:
    with database.writing() as session:
        if not session.creates_the_ledger:  # Another writer was first.
            raise _exists(database)
        rebuild_in_place(session)
        return tokens.create_first(session, operator, actor)


def _exists(database: Database) -> ConflictError:
    return ConflictError("setup.ledger_exists", database=database.backend.name)

"""Making an empty ledger and its first token, both or neither."""

from commands.access import tokens
from ledger.errors import ConflictError
from ledger.store.database import Database
from ledger.store.drafts import start_in_draft
from projections.building.rebuild import rebuild_in_place


def create_ledger(database: Database, operator: str, actor: str) -> str:
    """Return the operator's token."""
    if token := start_in_draft(database, lambda draft: _create_in(draft, operator, actor)):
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

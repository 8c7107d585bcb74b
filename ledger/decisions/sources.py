"""Recording that another source gave a fact too. `cancelling.targets` says what follows from it."""

from ledger.commands import ConfirmFacts
from ledger.decisions.books import Books, Events, NewEvent
from ledger.errors import ConflictError, NotFoundError
from ledger.events.sources import FactsConfirmed
from ledger.streams import SOURCES_STREAM
from ledger.times import Instant


def confirm_facts(books: Books, command: ConfirmFacts, at: Instant) -> Events:
    """A file's row would be lost if its fact was cancelled after the file had been read."""
    history, targets = books.history, command.targets
    if unknown := set(targets) - history.recorded_among(targets):
        raise NotFoundError("cancel.unknown_target", field="targets", target=min(unknown))
    if cancelled := history.cancelled_among(targets):
        raise ConflictError("sources.cancelled_meanwhile", field="targets", target=min(cancelled))
    yield NewEvent(SOURCES_STREAM, at, FactsConfirmed(targets=targets))

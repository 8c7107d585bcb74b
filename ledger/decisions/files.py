"""A file's receipt, its layout, and the recorded facts that it gives again.

`cancelling.targets` says what follows from confirming a fact.
"""

from ledger.commands import ConfirmFacts, RecordImport, SaveLayout
from ledger.decisions.books import Books, Events, NewEvent, event_from, market_event
from ledger.errors import ConflictError, NotFoundError
from ledger.events.market import FileImported
from ledger.events.sources import FactsConfirmed, LayoutSaved
from ledger.streams import SOURCES_STREAM
from ledger.times import Instant


def record_import(books: Books, command: RecordImport, at: Instant) -> Events:
    yield market_event(at, event_from(command, FileImported))


def save_layout(books: Books, command: SaveLayout, at: Instant) -> Events:
    yield market_event(at, event_from(command, LayoutSaved))


def confirm_facts(books: Books, command: ConfirmFacts, at: Instant) -> Events:
    """A fact that was cancelled after the file was read is refused, or its row would be lost."""
    history, targets = books.history, command.targets
    if unknown := set(targets) - history.recorded_among(targets):
        raise NotFoundError("cancel.unknown_target", field="targets", target=min(unknown))
    if cancelled := history.cancelled_among(targets):
        raise ConflictError("sources.cancelled_meanwhile", field="targets", target=min(cancelled))
    yield NewEvent(SOURCES_STREAM, at, FactsConfirmed(targets=targets))

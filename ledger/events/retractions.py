"""Retracting an event. It stays in the log, but no longer has any effect."""

from typing import Annotated

from pydantic import PlainSerializer, PlainValidator

from ledger.events.account import Cancellation
from ledger.events.base import Derived, Retracting
from ledger.holdings import Entry


def _read_entry(value: object) -> Entry:
    match value:
        case Entry():
            return value
        case [str(), str(), *figures] as row if all(type(each) is int for each in figures):
            entry = Entry.from_row(row)
            if entry.to_row()[: len(row)] == tuple(row):
                return entry
    raise ValueError("not an entry that sums to zero over the known books")


_StoredEntry = Annotated[Entry, PlainValidator(_read_entry), PlainSerializer(Entry.to_row)]


class EventCancelled(Cancellation, Retracting):
    """Undoes one event of a cancelled command, and `undone` repeats that event's entries."""

    TOPIC = "event.cancelled"

    undone: tuple[_StoredEntry, ...] = ()

    def entries(self) -> tuple[Entry, ...]:
        return tuple(entry.negated(self.KIND) for entry in self.undone)


class EventSuperseded(Derived, Retracting):
    """Retracts a derived event, because the facts behind it have changed."""

    TOPIC = "event.superseded"

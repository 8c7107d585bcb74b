"""Taking an event back. It stays in the log, but from here on it counts for nothing."""

from typing import Annotated, Any

from pydantic import GetPydanticSchema
from pydantic_core import CoreSchema, core_schema

from ledger.events.account import Cancellation
from ledger.events.base import Derived, Retracting
from ledger.holdings import Entry


def _read_entry(row: tuple[Any, ...]) -> Entry:
    entry = Entry.from_row(row)
    if entry.to_row()[: len(row)] != row:
        raise ValueError("the entry does not sum to zero over the known books")
    return entry


def _entry_as_row(*_: object) -> CoreSchema:
    text, number = core_schema.str_schema(), core_schema.int_schema()
    row = core_schema.tuple_schema([text, text, number], variadic_item_index=2)
    return core_schema.json_or_python_schema(
        json_schema=core_schema.no_info_after_validator_function(_read_entry, row),
        python_schema=core_schema.is_instance_schema(Entry),
        serialization=core_schema.plain_serializer_function_ser_schema(Entry.to_row),
    )


class EventCancelled(Cancellation, Retracting):
    """Undoes one event of a cancelled command, and `undone` repeats that event's entries."""

    TOPIC = "event.cancelled"

    undone: tuple[Annotated[Entry, GetPydanticSchema(_entry_as_row)], ...] = ()

    def entries(self) -> tuple[Entry, ...]:
        return tuple(entry.negated(self.KIND) for entry in self.undone)


class EventSuperseded(Derived, Retracting):
    """Withdraws something that the ledger had worked out from facts that have since changed."""

    TOPIC = "event.superseded"

"""Which imports and commands gave a fact, besides the one that recorded it."""

from ledger.events.base import Administrative, Derived


class FactsConfirmed(Administrative):
    """An import or a command gave these recorded facts again. Each is named by its command."""

    TOPIC = "facts.confirmed"

    targets: tuple[str, ...]


class FactsRetained(Derived, Administrative):
    """The batch that recorded these facts is cancelled. They stay while they are confirmed."""

    TOPIC = "facts.retained"

    events: tuple[tuple[str, int], ...]
    """The id of each event's command, and the event's position."""

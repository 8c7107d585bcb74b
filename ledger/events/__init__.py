"""Frozen events. Importing this package makes every topic known to `EVENT_TYPES`."""

from ledger.events import (  # noqa: F401
    account,
    approvals,
    compliance,
    delivery,
    fills,
    locks,
    market,
    profile,
    retractions,
    sources,
)
from ledger.events.base import EVENT_TYPES, Event, Recorded

__all__ = ["EVENT_TYPES", "Event", "Recorded"]

"""What a customer's copy of a statement leaves out: staff names, command ids and reasons.

A reason is written for the back office, and may name another customer.
"""

from dataclasses import replace

from ledger.events.account import AccountEvent
from projections.accounts.history import HistoryLine

# The fields of events that hold what staff wrote for each other, or a command's id.
INTERNAL_FIELDS = frozenset({"reason", "force_reason", "target"})


def reference_of(event: AccountEvent) -> str | None:
    """The bank's or the exchange's number for the movement, which the customer also has."""
    return getattr(event, "reference", None)


def for_customer(line: HistoryLine, event: AccountEvent) -> HistoryLine:
    is_note_internal = any(getattr(event, name, None) for name in INTERNAL_FIELDS)
    note = (reference_of(event) or "") if is_note_internal else line.note
    return replace(line, actor="", command_id="", note=note)

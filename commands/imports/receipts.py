"""The receipt: the command that records a file. It is first in the batch, and names the import."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from commands.imports.ids import command_id, replacement_id
from commands.imports.plan import Command
from commands.imports.tables.table import TableSummary
from ledger.store import log
from ledger.times import datetime_of, now
from projections.as_of.cancellations import cancelled_among
from projections.as_of.proposals import parts_of_proposal, proposals_holding, waiting_positions
from projections.as_of.view import AsOfView

_FACTS_PER_CONFIRMATION = 500


class Receipts(NamedTuple):
    uncancelled: str | None
    """The id of the file's latest import that is not cancelled."""
    unused: str
    """The id for its next import."""


def receipts_of(
    view: AsOfView, kind: str, file: TableSummary, left_out: Collection[str] = ()
) -> Receipts:
    """Importing a file with some products or rows left out counts as a separate import."""
    latest = None
    identifier = command_id("file", kind, file.sha256, file.sheet or "", *sorted(left_out))
    while log.digests_of(view.session, [identifier]):
        if not cancelled_among(view, [identifier]):
            latest = identifier
        identifier = replacement_id(identifier)
    return Receipts(latest, identifier)


def time_of_import(view: AsOfView, receipt: str) -> str:
    """Give the present time, or that of a waiting proposal, so that a retry is the same batch."""
    proposal = proposals_holding(view, [receipt]).get(receipt)
    if proposal is not None and proposal in waiting_positions(view):
        return str(next(parts_of_proposal(view, proposal)).commands[0]["at"])
    return datetime_of(now()).isoformat()


def with_confirmations(receipt: Command, repeated: list[str]) -> Iterator[Command]:
    yield receipt
    for start in range(0, len(repeated), _FACTS_PER_CONFIRMATION):
        targets = repeated[start : start + _FACTS_PER_CONFIRMATION]
        name = command_id("confirm", receipt["id"], start)
        yield {"type": "confirm_facts", "id": name, "targets": targets}

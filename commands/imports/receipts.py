"""The command that records a file. It leads the import's batch, and its id names the import."""

from collections.abc import Collection
from typing import NamedTuple

from commands.imports.ids import command_id, replacement_id, unspent_id
from commands.imports.tables.table import TableSummary
from ledger.store import log
from ledger.times import datetime_of, now
from projections.as_of.proposals import proposals_holding, stretches_of, waiting_positions
from projections.as_of.view import AsOfView


class Receipts(NamedTuple):
    standing: str | None
    """The id of the file's latest import that is not cancelled."""
    unused: str
    """The id for its next."""


def receipts_of(
    view: AsOfView, kind: str, file: TableSummary, left_out: Collection[str] = ()
) -> Receipts:
    """A file without some of its products is another import than the whole of it."""
    first = command_id("file", kind, file.sha256, file.sheet or "", *sorted(left_out))
    standing, wanted = None, unspent_id(view, first)
    while log.digests_of(view.session, [wanted]):
        standing, wanted = wanted, unspent_id(view, replacement_id(wanted))
    return Receipts(standing, wanted)


def time_of_import(view: AsOfView, receipt: str) -> str:
    """Now, unless the import waits for approval: sent again, it must be the very same batch."""
    proposal = proposals_holding(view, [receipt]).get(receipt)
    if proposal is not None and proposal in waiting_positions(view):
        return str(next(stretches_of(view, proposal)).commands[0]["at"])
    return datetime_of(now()).isoformat()

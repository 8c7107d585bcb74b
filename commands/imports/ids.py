"""The ids of imported commands, and the receipt, which leads the batch and names the import.

Ids are a stored format, so they never change. One is made from a row's values, never from the
file's name, the row's place or its spelling. The same fact therefore has the same id in any file.
"""

from collections.abc import Collection
from hashlib import sha256
from typing import Any

from commands.imports.tables.table import TableSummary
from ledger.events.market import IMPORTED
from ledger.store import log
from ledger.times import datetime_of, now
from projections.as_of.cancellations import cancelled_among
from projections.as_of.proposals import commands_waiting_with
from projections.as_of.view import AsOfView

_DIGITS = 24


def command_id(kind: str, *identity: object) -> str:
    """Line feeds can separate the parts, because the ledger refuses codes that contain one."""
    text = "\n".join(["%s"] * len(identity)) % identity  # This is quicker than `str` on each part.
    return f"{IMPORTED}{kind}:{sha256(text.encode(errors='replace')).hexdigest()[:_DIGITS]}"


def replacement_id(cancelled_id: str) -> str:
    """For a new fact whose usual id is taken, for example by a cancelled command."""
    return command_id("replacement", cancelled_id)


def give_unused_ids(view: AsOfView, commands: list[dict[str, Any]]) -> None:
    """Replace any id that the log already has. Use this only for commands known to be new."""
    while commands:
        used = log.digests_of(view.session, [command["id"] for command in commands])
        commands = [command for command in commands if command["id"] in used]
        for command in commands:
            command["id"] = replacement_id(command["id"])


def receipt_for(
    view: AsOfView, kind: str, name: str, file: TableSummary, left_out: Collection[str] = ()
) -> tuple[str | None, dict[str, Any]]:
    """Give the id of the file's latest uncancelled import, and the receipt for its next one.

    Importing a file with some products or rows left out counts as a separate import.
    """
    latest, at = None, datetime_of(now()).isoformat()
    identifier = command_id("file", kind, file.sha256, file.sheet or "", *sorted(left_out))
    while log.digests_of(view.session, [identifier]):
        if not cancelled_among(view, [identifier]):
            latest = identifier
        identifier = replacement_id(identifier)
    # A retry takes the time of its waiting proposal, so that it is the same batch.
    if held := next(commands_waiting_with(view, identifier), None):
        at = str(held["at"])
    about_file = {"kind": kind, "name": name, "sha256": file.sha256, "rows": file.rows}
    return latest, {"type": "record_import", "id": identifier, "at": at, **about_file}

"""The server's latest checkpoint, as the pages show it."""

from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from commands.audit.documents import read_checkpoints
from ledger.errors import InputError
from ledger.times import datetime_of, now


class CheckpointSummary(NamedTuple):
    file: str
    size: int
    signed_at: datetime
    root: str

    @property
    def age(self) -> timedelta:
        return max(timedelta(0), datetime_of(now()) - self.signed_at)


class LatestCheckpoint(NamedTuple):
    checkpoint: CheckpointSummary | None = None
    is_unreadable: bool = False


def latest_in(folder: Path | None) -> LatestCheckpoint:
    try:
        found = read_checkpoints(folder) if folder else []
    except (InputError, OSError):
        return LatestCheckpoint(is_unreadable=True)
    if not found:
        return LatestCheckpoint()
    file, last = found[-1]
    return LatestCheckpoint(
        CheckpointSummary(file.name, last.size, datetime_of(last.signed_at), last.root.hex())
    )

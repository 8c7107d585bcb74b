"""The method of `Ledger` that lists what is left to do."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from commands.connection import LedgerMethods
from commands.query_arguments import Moment, When
from ledger.times import FOREVER, day_of, parse_since
from projections.as_of.view import AsOfView

if TYPE_CHECKING:
    from projections.compliance.tasks import Task


class TodayMethods(LedgerMethods):
    def today(
        self,
        *,
        since: Moment | None = None,
        checkpoints: str | PathLike[str] | None = None,
        **when: Unpack[When],
    ) -> list["Task"]:
        """What is left to do. With a folder of `checkpoints`, it also says if a new one is due.

        It looks for skipped days from `since`, by default a month before the last close.
        """
        from projections.audit.setup import missing_essentials
        from projections.compliance.tasks import Task, tasks

        first_day = None if since is None else day_of(parse_since(since))

        def query(view: AsOfView) -> list[Task]:
            unsigned = _unsigned(view, Path(checkpoints)) if checkpoints else []
            missing = missing_essentials(AsOfView(view.session, FOREVER, view.known))
            setup = [Task("setup", None, None, missing)] if missing else []
            return setup + tasks(view, first_day) + unsigned

        return self._read(query, when)


def _unsigned(view: AsOfView, folder: Path) -> list["Task"]:
    from commands.audit.documents import newest_checkpoint
    from projections.compliance.tasks import Task

    file = newest_checkpoint(folder, view.known)
    if file is None:
        return [Task("checkpoint", None, None, view.known)]
    task = Task("checkpoint", file.name, file.signed_at, view.known - file.checkpoint.size)
    return [task] if task.count else []

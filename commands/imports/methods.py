"""The methods of `Ledger` that read users' files. The readers load at first use."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from commands.connection import LedgerMethods
from commands.imports.tables.settings import ReadSettings
from commands.query_arguments import When, take_time_axes

if TYPE_CHECKING:
    from commands.imports.kinds import ImportKind
    from commands.imports.reconciling import Reconciliation
    from commands.imports.report import ImportReport
    from commands.imports.tables.options import ReadOptions
    from commands.imports.tables.table import Progress
    from projections.audit.layouts import SavedLayout


class _ReconcileSettings(When, ReadSettings):
    pass


class FileMethods(LedgerMethods):
    def import_file(
        self,
        kind: "ImportKind",
        path: str | PathLike[str],
        *,
        name: str | None = None,
        correct: str | None = None,
        again: bool = False,
        replace: str | None = None,
        keep: bool = False,
        skip: str | Iterable[str] = (),
        save_as: str | None = None,
        restate: str | None = None,
        dry_run: bool = False,
        actor: str | None = None,
        progress: "Progress | None" = None,
        options: "ReadOptions | None" = None,
        **settings: Unpack[ReadSettings],
    ) -> "ImportReport":
        """Record what a file holds and the ledger lacks: all of it, or nothing.

        The keywords are the flags of `ime-ledger import`. `name` is the file's name for the log.
        A `FileError` lists the refused rows.
        """
        from commands.imports.importer import import_file
        from commands.imports.plan import ImportRequest
        from commands.imports.tables.options import options_from

        name, options = name or Path(path).name, options_from(options, **settings)
        request = ImportRequest(
            kind, name, correct, again, replace, keep, restate, dry_run, actor, progress
        )
        return import_file(self._connection, request, Path(path), options, skip, save_as)

    def layouts(self, **when: Unpack[When]) -> list["SavedLayout"]:
        """The saved layouts that are in force, the newest first."""
        from projections.audit.layouts import saved_layouts

        return self._read(saved_layouts, when)

    def reconcile(
        self,
        path: str | PathLike[str],
        *,
        options: "ReadOptions | None" = None,
        partial: bool = False,
        skip: str | Iterable[str] = (),
        save_as: str | None = None,
        record: bool = False,
        actor: str | None = None,
        **settings: Unpack[_ReconcileSettings],
    ) -> "Reconciliation":
        """Compare a clearing house's report with the books. It changes no balance.

        With `record`, the log keeps the report's SHA-256 if there is no break.
        """
        from commands.imports.reconciling import reconcile_file
        from commands.imports.tables.options import options_from

        reading: dict[str, Any] = dict(settings)
        when = take_time_axes(reading)
        return reconcile_file(
            self._connection,
            Path(path),
            options_from(options, **reading),
            when,
            partial=partial,
            skip=skip,
            save_as=save_as,
            record=record,
            actor=actor,
        )

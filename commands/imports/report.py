"""The report of an import."""

from dataclasses import dataclass, field

from commands.imports.kinds import ImportKind
from commands.imports.tables.table import TableSummary
from commands.writing.lines_and_results import AccountChange, Preview
from projections.compliance.findings import Finding


@dataclass(frozen=True)
class ImportReport:
    """What an import did or, after a dry run or while it waits for approval, would do."""

    kind: ImportKind
    name: str
    file: TableSummary
    dry_run: bool
    changes: dict[str, int]
    """Counts and control totals of what is new, by a label for people."""
    notes: tuple[str, ...]
    applied: int
    """New commands, not counting the one that records the file."""
    duplicates: int
    """Rows that the ledger already had."""
    sequence: int
    id: str | None = None
    """What to `cancel` to undo the file's import. None if the log has no import of it."""
    needs_approval: bool = False
    proposal: str | None = None
    """What a second person must `approve`. Until then nothing has changed."""
    held: int = 0
    """The commands that wait in the proposal."""
    findings: list[Finding] = field(default_factory=list)
    """Those that a dry run would raise."""
    accounts: list[AccountChange] = field(default_factory=list)
    """Those whose cash or status a dry run would change."""

    @property
    def preview(self) -> Preview | None:
        """A dry run's result, as `apply` gives one."""
        counts = self.applied, self.duplicates, self.sequence
        preview = Preview(*counts, self.findings, self.accounts, self.needs_approval)
        return preview if self.dry_run else None

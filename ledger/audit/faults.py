"""What a failed check raises."""

from ledger.errors import LedgerError


class AuditError(LedgerError):
    """The evidence was read, and it does not hold. `sequence` or `table` says where."""

    def __init__(
        self, fault: str, remedy: str, *, sequence: int | None = None, table: str | None = None
    ) -> None:
        super().__init__(f"{fault}. {remedy}")
        self.fault = fault
        self.sequence = sequence
        self.table = table


RESTORE = "Keep this database as evidence, and restore from a backup or an export."


def bad_event(sequence: int, fault: str) -> AuditError:
    return AuditError(f"event {sequence} {fault}", RESTORE, sequence=sequence, table="events")

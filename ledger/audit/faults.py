"""What a failed check raises."""

from ledger.errors import LedgerError
from ledger.wording import Language, Message, say

RESTORE = "remedy.restore"
REBUILD = "remedy.rebuild"


class AuditError(LedgerError):
    """A log, checkpoint or proof failed its check. `sequence` or `table` says where.

    It takes its code and figures from `fault`. `remedy` is the catalogue's code for the advice.
    """

    def __init__(
        self, fault: Message, remedy: str, *, sequence: int | None = None, table: str | None = None
    ) -> None:
        super().__init__(fault.code, **fault.figures)
        self.args = (fault, remedy)
        self.fault = fault
        self.sequence = sequence
        self.table = table
        self._remedy = remedy

    def words(self, language: Language = "en") -> str:
        return say("audit.failed", language, fault=self.fault, remedy=Message(self._remedy))


def bad_event(fault: Message) -> AuditError:
    return AuditError(fault, RESTORE, sequence=fault.figures["sequence"], table="events")


def bad_table(fault: Message, remedy: str = REBUILD) -> AuditError:
    return AuditError(fault, remedy, table=fault.figures["table"])

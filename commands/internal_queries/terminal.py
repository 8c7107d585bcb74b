"""The questions that only the command line asks."""

from typing import TYPE_CHECKING

from commands.internal_queries.base import InternalLedger
from commands.queries.arguments import When
from ledger.times import BEGINNING

if TYPE_CHECKING:
    from projections.compliance.findings import Finding


class TerminalLedger(InternalLedger):
    def last_position(self) -> int:
        return 0 if self.is_empty() else self.sequence()

    def findings_between(self, after: int, last: int, limit: int) -> list["Finding"]:
        from projections.compliance.findings import flagged

        return self._read(
            lambda it: flagged(it, None, None, BEGINNING, 0, limit, recorded_after=after),
            When(known_seq=last),
        )

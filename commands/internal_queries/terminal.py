"""The queries that only the command line uses."""

from datetime import date
from typing import TYPE_CHECKING

from commands.internal_queries.base import InternalLedger
from commands.queries.arguments import When
from ledger.series import TERMS, TERMS_AMENDMENT
from ledger.times import BEGINNING, Instant, start_of
from projections.as_of.view import AsOfView

if TYPE_CHECKING:
    from projections.compliance.findings import Finding


class TerminalLedger(InternalLedger):
    def last_position(self) -> int:
        return 0 if self.is_empty() else self.sequence()

    def terms_last_announced(self, edition: str, day: date) -> Instant:
        """The latest `at` of the terms and amendments that hold from a day."""

        def query(view: AsOfView) -> Instant:
            facts, since = view.market.facts, start_of(day)
            terms = facts.between(TERMS, edition, since - 1, since)
            amendments = facts.between(TERMS_AMENDMENT, edition, since - 1, since)
            times = [it.announced_at for it in terms] + [it.announced_at for it in amendments]
            return max(times, default=BEGINNING)

        return BEGINNING if self.is_empty() else self._read(query, {})

    def findings_between(self, after: int, last: int, limit: int) -> list["Finding"]:
        from projections.compliance.findings import flagged

        return self._read(
            lambda it: flagged(it, None, None, BEGINNING, 0, limit, recorded_after=after),
            When(known_seq=last),
        )

"""The methods of `Ledger` about approvals, locks and backdated commands.

All but `backdated` use only the known time.
"""

from typing import TYPE_CHECKING, Unpack

from commands.connection import LedgerMethods
from commands.query_arguments import Moment, When, require_page, start_of_period
from ledger.text import fold

if TYPE_CHECKING:
    from projections.audit.approvals import ApprovalPolicy, HeldCommand, Proposal
    from projections.audit.backdated import BackdatedCommand
    from projections.audit.locks import PeriodLock


class ControlQueries(LedgerMethods):
    def proposals(
        self, *, waiting: bool = False, since: Moment | None = None, **when: Unpack[When]
    ) -> list["Proposal"]:
        """The batches that were held for a second person, oldest first."""
        from projections.audit.approvals import all_proposals, waiting_proposals

        query = waiting_proposals if waiting else all_proposals
        return self._read(lambda it: query(it, start_of_period(since, it)), when)

    def proposal(
        self, target: str, *, offset: int = 0, limit: int | None = None, **when: Unpack[When]
    ) -> list["HeldCommand"]:
        """The commands of a proposal. `target` is its id, or the id of one of those commands."""
        from projections.audit.approvals import held_commands

        require_page(offset, limit)
        return self._read(lambda it: held_commands(it, fold(target), offset, limit), when)

    def approvals(self, **when: Unpack[When]) -> list["ApprovalPolicy"]:
        """Every policy on approval, oldest first. The last that is not cancelled is in force."""
        from projections.audit.approvals import policies

        return self._read(policies, when)

    def locks(self, **when: Unpack[When]) -> list["PeriodLock"]:
        """Every lock, oldest first."""
        from projections.audit.locks import period_locks

        return self._read(period_locks, when)

    def backdated(
        self,
        *,
        since: Moment | None = None,
        offset: int = 0,
        limit: int | None = None,
        **when: Unpack[When],
    ) -> list["BackdatedCommand"]:
        """The commands that reached a recorded close or a lock, in their recorded order.

        `since` and `at` bound the time that they reach.
        """
        from projections.audit.backdated import backdated_commands

        require_page(offset, limit)
        return self._read(
            lambda it: backdated_commands(it, start_of_period(since, it), offset, limit), when
        )

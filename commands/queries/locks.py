"""The methods of `Ledger` about locked periods, and about commands that changed the past."""

from typing import TYPE_CHECKING, Unpack

from commands.queries.arguments import Moment, When, require_page, start_of_period
from commands.queries.base import Queries

if TYPE_CHECKING:
    from projections.audit.backdated import BackdatedCommand
    from projections.audit.locks import PeriodLock


class LockQueries(Queries):
    def locks(self, **when: Unpack[When]) -> list["PeriodLock"]:
        """Every lock, oldest first. It uses only the known time."""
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

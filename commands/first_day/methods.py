"""The methods of `Ledger` that start a new ledger and list the steps of its first day."""

from typing import TYPE_CHECKING, Unpack

from commands.connection import LedgerMethods
from commands.query_arguments import When
from projections.as_of.view import AsOfView

if TYPE_CHECKING:
    from projections.audit.setup import SetupStep

FIRST_OPERATOR = "back-office"


class SetupMethods(LedgerMethods):
    def init(self, name: str = FIRST_OPERATOR, *, actor: str | None = None) -> str:
        """Make an empty ledger, and return the token of its first operator, who is called `name`.

        The token cannot be shown again. A ledger that exists raises `ConflictError`.
        """
        from commands.first_day.new_ledger import create_ledger

        actor = self._connection.actor_or_default(actor)
        return create_ledger(self._connection.database, name, actor)

    def setup(self, **when: Unpack[When]) -> list["SetupStep"]:
        """The steps from an empty ledger to its first closed day, and which of them are done."""
        from commands.access import roles, tokens
        from projections.audit.setup import setup_steps

        def query(view: AsOfView) -> list["SetupStep"]:
            in_force = (it for it in tokens.issued(view.session) if it.is_in_force)
            approvers = sum(roles.Principal(it.name, it.role).may_run("approve") for it in in_force)
            return setup_steps(view, has_second_person=approvers > 1)

        return self._read(query, when)

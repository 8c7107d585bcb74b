"""Roles and their permissions, for both the API and the console.

Staff read everything, and differ in what they may record. A customer reads one account, and is told
that every other account does not exist.
"""

from dataclasses import dataclass
from typing import ClassVar, Literal

from ledger.errors import LedgerError, NotFoundError
from ledger.text import fold

Role = Literal["operator", "compliance", "auditor", "customer"]

_OPERATORS: tuple[Role, ...] = ("operator",)
_BOTH: tuple[Role, ...] = ("operator", "compliance")

# Who may record a command. Any type that is not listed is for operators only.
_RECORDED_BY: dict[str, tuple[Role, ...]] = {
    "set_limit": _BOTH,
    "declare_hedge": _BOTH,
    "approve": _BOTH,
    "reject": _BOTH,
    "lock_period": _BOTH,
    "notify_call": _BOTH,
    "mark_liquidation": _BOTH,
    "review_finding": ("compliance",),
}


class Forbidden(LedgerError):  # noqa: N818 - HTTP's own word
    """Something that the token's role does not allow."""


@dataclass(frozen=True)
class Principal:
    """The holder of a token. `name` is the actor in the log; only a customer has an `account`."""

    name: str
    role: Role
    account: str | None = None

    via_standby: ClassVar[bool] = False

    @property
    def is_staff(self) -> bool:
        """Whether it sees the whole broker: every account, the totals and the log."""
        return self.role in ("operator", "compliance", "auditor")

    @property
    def is_writer(self) -> bool:
        return self.role in ("operator", "compliance")

    def may_run(self, command_type: str) -> bool:
        return self.role in _RECORDED_BY.get(command_type, _OPERATORS)

    def require_staff(self) -> None:
        if not self.is_staff:
            raise Forbidden("access.staff_only")

    def require_writer(self) -> None:
        if not self.is_writer:
            raise Forbidden("access.reads_only", role=self.role)

    def require_command(self, command_type: str) -> None:
        if not self.may_run(command_type):
            raise Forbidden(
                "access.command_not_allowed", field="type", role=self.role, command=command_type
            )

    def require_account(self, account: str) -> str:
        """Return the account if it may be read. A refusal does not reveal whether it exists."""
        if not (self.is_staff or fold(account) == self.account):
            raise NotFoundError("access.unknown_account", field="account", account=account)
        return account

    def scope(self, account: str | None) -> str | None:
        """The account to filter a list by. Only staff can get None, which means all accounts."""
        if account is None and self.is_staff:
            return None
        return self.require_account((self.account or "") if account is None else account)


class StandbyPrincipal(Principal):
    """A standby checked its token, and may not have received a recent revocation."""

    via_standby = True

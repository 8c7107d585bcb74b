"""The methods of `Ledger` that manage access tokens. Their tables load at first use."""

from typing import TYPE_CHECKING, Unpack

from commands.connection import LedgerMethods
from commands.query_arguments import Moment, When, require_choice, require_page, start_of_period
from ledger.errors import InputError
from ledger.store import log
from ledger.text import fold
from ledger.times import FOREVER, Instant, parse_until
from projections.as_of.customers import customer_of
from projections.as_of.view import AsOfView

if TYPE_CHECKING:
    from commands.access.access_log import AccessEvent
    from commands.access.roles import Role
    from commands.access.tokens import IssuedToken


class TokenMethods(LedgerMethods):
    def create_token(
        self,
        name: str,
        role: "Role",
        account: str | None = None,
        *,
        expires: Moment | None = None,
        actor: str | None = None,
    ) -> str:
        """Create a token and return it. It cannot be shown again. Only a customer has an `account`.

        It works until `expires`. A date alone means the end of that day.
        """
        from commands.access import roles, tokens

        require_choice("role", role, roles.Role)
        if role == "customer" and account is None:
            raise InputError("access.account_needed", field="account")
        if role != "customer" and account is not None:
            raise InputError("access.account_not_wanted", field="account", role=role)
        expires_at = None if expires is None else parse_until(expires)
        code = None
        if account is not None:
            code = self._read(lambda it: customer_of(it, account).account, When())
        holder = roles.Principal(name, role, code)
        actor = self._connection.actor_or_default(actor)
        return tokens.create(self._connection.database, holder, expires_at, actor)

    def tokens(self) -> list["IssuedToken"]:
        """Every token by name, revoked and expired ones included."""
        from commands.access import tokens

        with self._connection.database.reading() as session:
            return tokens.issued(session)

    def revoke_token(self, name: str, *, actor: str | None = None) -> None:
        """Revoking twice keeps the first time and actor."""
        from commands.access import tokens

        tokens.revoke(self._connection.database, name, self._connection.actor_or_default(actor))

    def access_log(
        self,
        *,
        name: str | None = None,
        since: Moment | None = None,
        offset: int = 0,
        limit: int | None = None,
        **when: Unpack[When],
    ) -> list["AccessEvent"]:
        """Tokens issued, revoked and expired, and their sign-ins and refusals, oldest first."""
        from commands.access.access_log import access_events

        require_page(offset, limit)

        def query(view: AsOfView) -> list["AccessEvent"]:
            end = min(view.at, _known_until(view, when.get("known_at")))
            start = start_of_period(since, view)
            return access_events(self._connection.database, view.session, start, end)

        found = self._read(query, when)
        return [it for it in found if name is None or it.name == fold(name)][offset:][:limit]


def _known_until(view: AsOfView, known_at: Moment | None) -> Instant:
    """Access events are outside the log, so a known position means "until the next event"."""
    if known_at is not None:
        return parse_until(known_at)
    following = log.record_at(view.session, view.known + 1)
    return following.recorded_at if following else FOREVER

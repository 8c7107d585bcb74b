"""Who a server lets in: callers of the API by a token, and visitors of the console by a session.

A cookie is a secret of its own, so neither can stand in for the other. A session names its token,
which is looked up at every request.
"""

import secrets
from pathlib import Path

from commands.access import tokens
from commands.access.attempts import Outcome
from commands.access.outbox import Outbox
from commands.access.roles import Principal
from commands.access.sessions import SignIn
from commands.access.tokens import hash_of
from ledger.store.database import Database
from ledger.times import SECOND, now

SESSION_SECONDS = 12 * 3600


class Authenticator:
    def __init__(self, database: Database, outbox: Path | None) -> None:
        self._database = database
        self._outbox = Outbox(database, outbox)

    def caller(self, token: str) -> Principal | None:
        return self._admitted(hash_of(token), "request_refused")

    def sign_in(self, token: str) -> str | None:
        """The cookie of a new session, if the token is in force."""
        holder = self._admitted(hash_of(token), "sign_in_refused")
        if holder is None:
            return None
        cookie = secrets.token_urlsafe(32)
        ends_at = now() + SESSION_SECONDS * SECOND
        self._outbox.keep(SignIn(hash_of(cookie), hash_of(token), ends_at))
        self._outbox.count(holder.name, "signed_in")
        return cookie

    def visitor(self, cookie: str) -> Principal | None:
        session = self._outbox.session(hash_of(cookie))
        if session is None or not session.is_open:
            return None
        return self._admitted(session.token_hash, "request_refused")

    def sign_out(self, cookie: str) -> None:
        session = self._outbox.session(hash_of(cookie))
        if session and session.is_open:
            self._outbox.keep(session._replace(signed_out_at=now()))

    def close(self) -> None:
        self._outbox.close()

    def _admitted(self, token_hash: str, refusal: Outcome) -> Principal | None:
        token = tokens.with_hash(self._database, token_hash)
        if token is None:  # a stranger, who leaves nothing on the disk
            return None
        if not token.is_in_force:
            self._outbox.count(token.name, refusal)
            return None
        return Principal(token.name, token.role, token.account)

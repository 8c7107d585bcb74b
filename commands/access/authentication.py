"""Authenticating callers of the API by a token, and users of the console by a session cookie.

A cookie is a secret of its own, so neither can be used as the other. A session refers to its
token, which is checked again at every request.
"""

import logging
import secrets
from contextlib import suppress
from pathlib import Path

from commands.access import tokens
from commands.access.roles import Principal, StandbyPrincipal
from commands.access.store import AccessStore, AttemptOutcome, ConsoleSession
from commands.access.tokens import hash_of
from ledger.errors import StorageError
from ledger.store.database import Database
from ledger.times import SECOND, now

SESSION_SECONDS = 12 * 3600

_log = logging.getLogger(__name__)


class Authenticator:
    def __init__(self, database: Database, access_file: Path | None) -> None:
        self._database = database
        self._store = AccessStore(database, access_file)

    def caller(self, token: str) -> Principal | None:
        return self._holder(hash_of(token), "request_refused")

    def sign_in(self, token: str) -> str | None:
        """Start a session and return its cookie, or None if the token is not in force."""
        holder = self._holder(hash_of(token), "sign_in_refused")
        if holder is None:
            return None
        cookie = secrets.token_urlsafe(32)
        ends_at = now() + SESSION_SECONDS * SECOND
        self._store.save(ConsoleSession(hash_of(cookie), hash_of(token), ends_at))
        self._count(holder.name, "signed_in")
        return cookie

    def visitor(self, cookie: str) -> Principal | None:
        session = self._store.session(hash_of(cookie))
        if session is None or not session.is_open:
            return None
        return self._holder(session.token_hash, "request_refused")

    def sign_out(self, cookie: str) -> None:
        session = self._store.session(hash_of(cookie))
        if session and session.is_open:
            self._store.save(session._replace(signed_out_at=now()))

    def close(self) -> None:
        self._store.close()

    def _holder(self, token_hash: str, refusal: AttemptOutcome) -> Principal | None:
        with self._database.reading(up_to_date=True) as session:
            token, via_standby = tokens.with_hash(session, token_hash), session.is_on_standby()
        if token is None:  # If unknown tokens were counted, anyone could fill the disk.
            return None
        if not token.is_in_force:
            self._count(token.name, refusal)
            return None
        holder = StandbyPrincipal if via_standby else Principal
        return holder(token.name, token.role, token.account)

    def _count(self, name: str, outcome: AttemptOutcome) -> None:
        """What cannot be put in the access log goes to the server's own log."""
        if self._store.is_in_access_log:
            with suppress(StorageError):
                self._store.count(name, outcome)
                return
        _log.warning("Access by %r: %s. The access log does not have this.", name, outcome)

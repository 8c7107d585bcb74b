"""A single-use link that signs a visitor in for `serve --demo`. It expires after some minutes."""

import secrets
from threading import Lock
from urllib.parse import urlencode

from ledger.times import MINUTE, now

MINUTES_VALID = 10


class Invitation:
    """It holds a token that is never shown, and exists only in the server's memory."""

    def __init__(self, token: str, page: str) -> None:
        self._token: str | None = token
        self._code = secrets.token_urlsafe(24)
        self._ends_at = now() + MINUTES_VALID * MINUTE
        self._lock = Lock()
        self.page = page
        self.path = f"/sign-in?{urlencode({'code': self._code})}"

    def redeem(self, code: str) -> str | None:
        if not secrets.compare_digest(code.encode(errors="replace"), self._code.encode()):
            return None
        with self._lock:
            token, self._token = self._token, None
        return token if now() < self._ends_at else None

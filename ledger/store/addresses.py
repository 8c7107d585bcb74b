"""Choosing the backend for a path or an address.

An address may hold a password, so no error message repeats it.
"""

import re
from pathlib import Path

from sqlalchemy import make_url
from sqlalchemy.exc import ArgumentError

from ledger.errors import InputError, StorageError
from ledger.store.backend import Backend
from ledger.store.sqlite import SQLite

# A mistyped address must not be taken for a file name, because messages show those in full.
_LOOKS_LIKE_AN_ADDRESS = re.compile(
    r"://|^postgres[\w+]*[:/]/|^[\w+]+:[^\\/].*@|(password|pwd)\s*=", re.IGNORECASE
)
_KEYWORDS = re.compile(
    r"\s*(\w+\s*=.*\s)?(host|hostaddr|port|dbname|user|password|service)\s*=",
    re.IGNORECASE | re.DOTALL,
)
_POSTGRES_URL = re.compile(r"postgres(ql)?(\+\w*)?://")
# After a bare @, / or ? in a password, the rest of it would be shown as the host or the name.
_SPLITS_A_PASSWORD = re.compile(r"@.*@|\?.*@|://[^@]*/.*@|://[^@?]*/[^?]*=|@[^?]*=")


def is_address(location: str) -> bool:
    """Whether this is a database address, which must not be shown, and not a file's name."""
    if _LOOKS_LIKE_AN_ADDRESS.search(location):
        return True
    return bool(_KEYWORDS.match(location)) and not _is_a_file(location)


def backend_at(location: str) -> Backend:
    if not is_address(location):
        return SQLite(Path(location))
    try:
        return _backend_of(location)
    except InputError:
        raise
    except (ArgumentError, ValueError):
        raise InputError("store.unreadable_address", field="database") from None


def _is_a_file(location: str) -> bool:
    try:
        return Path(location).is_file()
    except OSError:  # the text is too long to be a file name
        return False


def _backend_of(address: str) -> Backend:
    if _KEYWORDS.match(address):
        return _postgres_at(address, is_url=False)
    if not address.startswith("sqlite") and _SPLITS_A_PASSWORD.search(address):
        raise ValueError
    if _POSTGRES_URL.match(address):
        return _postgres_at(address, is_url=True)
    url = make_url(address)
    if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise InputError("store.unknown_kind", field="database")
    path = Path(str(url.database).removeprefix("file:"))
    return SQLite(path, read_only=url.query.get("mode") == "ro")


def _postgres_at(address: str, *, is_url: bool) -> Backend:
    try:
        from ledger.store.postgres.address import from_keywords, from_url
        from ledger.store.postgres.backend import PostgreSQL
    except ImportError:
        raise StorageError("store.no_driver") from None
    return PostgreSQL(from_url(address) if is_url else from_keywords(address))

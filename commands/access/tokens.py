"""Creating, looking up and revoking access tokens.

Tokens are in the ledger's database, so that every worker sees a revocation at once. They are
outside the log, because auditors take copies of the log. A token is 256 random bits, so a slow hash
would add no safety. A revoked token keeps its row, so its name cannot be used again.
"""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache, partial
from hashlib import sha256
from typing import Any

from sqlalchemy import Table, select

from commands.access import tables
from commands.access.roles import Principal, Role
from commands.access.tables import legacy_tokens, rows_if_present, tokens
from ledger.errors import ConflictError, InputError, NotFoundError
from ledger.store.backend import Row
from ledger.store.database import Database
from ledger.store.session import Session
from ledger.store.sql import SqlStatement, number, text
from ledger.text import fold
from ledger.times import Instant, datetime_of, instant_of, now

_PREFIX = "imel_"  # A secret scanner can find a leaked token by this.
_RANDOM_BYTES = 32
_LONGEST_NAME = 100


@dataclass(frozen=True)
class IssuedToken:
    """A token's details, without its hash. Release 0.1 did not record the actors."""

    name: str
    role: Role
    account: str | None
    created_at: datetime
    revoked_at: datetime | None
    expires_at: datetime | None = None
    created_by: str | None = None
    revoked_by: str | None = None

    @property
    def is_in_force(self) -> bool:
        has_expired = self.expires_at is not None and instant_of(self.expires_at) <= now()
        return self.revoked_at is None and not has_expired


def create(database: Database, holder: Principal, expires_at: Instant | None, actor: str) -> str:
    name = _checked_name(holder.name)
    if expires_at is not None and expires_at <= now():
        raise InputError("access.expiry_passed", field="expires")
    with database.reading():  # A mistyped --db must not start a ledger.
        pass
    table = tables.upgrade(database)
    if expires_at is not None and table is legacy_tokens:
        raise InputError("access.owner_must_upgrade", field="expires")
    with database.writing() as session:
        if session.first(_named, name=name):
            raise ConflictError("access.name_taken", field="name", name=name)
        return _insert(session, table, replace(holder, name=name), expires_at, actor)


def create_first(session: Session, name: str, actor: str) -> str:
    """Create an operator's token in the transaction that creates the ledger."""
    tables.create_missing(session, tokens, tables.sessions, tables.attempts)
    return _insert(session, tokens, Principal(_checked_name(name), "operator"), None, actor)


def revoke(database: Database, name: str, actor: str) -> None:
    name = _checked_name(name)
    with database.reading() as session:
        if not rows_if_present(session, tokens, _named, name=name):
            raise NotFoundError("access.unknown_name", field="name", name=name)
    table = tables.upgrade(database)
    with database.writing() as session:
        session.execute(_statement(_revoke, table), wanted=name, now=now(), actor=actor)


def issued(session: Session) -> list[IssuedToken]:
    return _read(session, _all)


def with_hash(session: Session, token_hash: str) -> IssuedToken | None:
    return next(iter(_read(session, _hashed, hash=token_hash)), None)


def hash_of(secret: str) -> str:
    return sha256(secret.encode(errors="replace")).hexdigest()


def _insert(
    session: Session, table: Table, holder: Principal, expires_at: Instant | None, actor: str
) -> str:
    token = _PREFIX + secrets.token_urlsafe(_RANDOM_BYTES)
    row = (holder.name, holder.role, holder.account, now(), None, hash_of(token))
    session.insert(table, [row if table is legacy_tokens else (*row, expires_at, actor, None)])
    return token


def _checked_name(name: str) -> str:
    folded = fold(name)
    if not (0 < len(folded) <= _LONGEST_NAME and folded.isprintable()):
        raise InputError("access.bad_name", field="name", longest=_LONGEST_NAME, name=name)
    return folded


def _read(session: Session, query: Callable[[Table], Any], **parameters: Any) -> list[IssuedToken]:
    """Read the current table or that of release 0.1, since a reader cannot upgrade it."""
    if tokens.name not in session.table_names():
        return []
    table = tokens if "expires_at" in session.column_names(tokens) else legacy_tokens
    return list(map(_token_of, session.rows(_statement(query, table), **parameters)))


def _token_of(row: Row) -> IssuedToken:
    name, role, account, created, revoked, _, *added = row
    expires, created_by, revoked_by = added or (None, None, None)
    times = (
        datetime_of(created),
        revoked and datetime_of(revoked),
        expires and datetime_of(expires),
    )
    return IssuedToken(name, role, account, *times, created_by, revoked_by)


def _all(table: Table) -> Any:
    return select(table).order_by(table.c.name)


def _hashed(table: Table) -> Any:
    return select(table).where(table.c.hash == text("hash"))


def _revoke(table: Table) -> Any:
    update = table.update().where(table.c.name == text("wanted"), table.c.revoked_at.is_(None))
    update = update.values(revoked_at=number("now"))
    return update if table is legacy_tokens else update.values(revoked_by=text("actor"))


@cache
def _statement(query: Callable[[Table], Any], table: Table) -> SqlStatement:
    return SqlStatement(partial(query, table))


@SqlStatement
def _named() -> Any:
    return select(tokens.c.name).where(tokens.c.name == text("name"))

"""The console's sessions, as rows. Only the hash of a cookie is kept."""

from typing import Any, NamedTuple

from sqlalchemy import select

from commands.access.tables import rows_if_present, sessions
from ledger.store.session import Session
from ledger.store.statements import SqlStatement, number, text
from ledger.times import FOREVER, Instant, now


class SignIn(NamedTuple):
    hash: str
    token_hash: str
    ends_at: Instant
    signed_out_at: Instant | None = None

    @property
    def is_open(self) -> bool:
        return self.signed_out_at is None and now() < self.ends_at


def find(session: Session, cookie_hash: str) -> SignIn | None:
    rows = rows_if_present(session, sessions, _hashed, hash=cookie_hash)
    return SignIn(*rows[0]) if rows else None


def every(session: Session) -> list[SignIn]:
    return [SignIn(*row) for row in session.rows(_all)]


def keep(session: Session, sign_ins: list[SignIn]) -> None:
    """Also forgets those that have run out, so that the table stays small."""
    session.upsert(sessions, sign_ins)
    session.execute(_delete, until=now())


def forget_all(session: Session) -> None:
    session.execute(_delete, until=FOREVER)


@SqlStatement
def _hashed() -> Any:
    return select(sessions).where(sessions.c.hash == text("hash"))


@SqlStatement
def _all() -> Any:
    return select(sessions)


@SqlStatement
def _delete() -> Any:
    return sessions.delete().where(sessions.c.ends_at <= number("until"))

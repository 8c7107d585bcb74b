"""Who was given and denied access, when, and by whom."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

from commands.access import tokens
from commands.access.roles import Role
from commands.access.store import attempts_between
from commands.access.tokens import IssuedToken
from ledger.store.database import Database
from ledger.store.session import Session
from ledger.times import Instant, datetime_of, instant_of, now

AccessEventKind = Literal[
    "issued", "revoked", "expired", "signed_in", "sign_in_refused", "request_refused"
]


@dataclass(frozen=True)
class AccessEvent:
    """An event in the life of the token `name`. `actor` issued or revoked it, if that is known.

    The sign-ins or refusals of one day are one event. It happened `times` times, from `at` to
    `last_at`.
    """

    at: datetime
    what: AccessEventKind
    name: str
    role: Role
    account: str | None
    expires_at: datetime | None
    actor: str | None = None
    times: int | None = None
    last_at: datetime | None = None


def access_events(
    database: Database, session: Session, start: Instant, end: Instant
) -> list[AccessEvent]:
    end = min(end, now())  # A token that is due to expire may still be revoked first.
    by_name = {token.name: token for token in tokens.issued(session)}
    found = [
        event
        for token in by_name.values()
        for event in _issue_and_end_of(token)
        if start <= instant_of(event.at) <= end
    ]
    for row in attempts_between(database, session, start, end):
        token = by_name.get(row.name)
        # Attempts from before the token are those of an earlier ledger at the same path.
        if token and row.last_at >= instant_of(token.created_at):
            first = _event(token, row.outcome, datetime_of(row.first_at))
            found.append(replace(first, times=row.times, last_at=datetime_of(row.last_at)))
    return sorted(found, key=lambda event: (event.at, event.name))


def _issue_and_end_of(token: IssuedToken) -> Iterator[AccessEvent]:
    yield _event(token, "issued", token.created_at, token.created_by)
    if token.expires_at and not (token.revoked_at and token.revoked_at < token.expires_at):
        yield _event(token, "expired", token.expires_at)
    if token.revoked_at:
        yield _event(token, "revoked", token.revoked_at, token.revoked_by)


def _event(
    token: IssuedToken, what: AccessEventKind, at: datetime, actor: str | None = None
) -> AccessEvent:
    return AccessEvent(at, what, token.name, token.role, token.account, token.expires_at, actor)

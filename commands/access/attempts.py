"""Sign-ins and refusals, counted by token and day, so that no flood of them can fill a disk."""

from typing import Any, Literal, NamedTuple

from sqlalchemy import select

from commands.access.tables import attempts, rows_if_present
from ledger.store.session import Session
from ledger.store.statements import SqlStatement, number, text
from ledger.times import Instant, day_of, start_of

Outcome = Literal["signed_in", "sign_in_refused", "request_refused"]


class Key(NamedTuple):
    name: str
    outcome: Outcome
    day: Instant

    @classmethod
    def of(cls, name: str, outcome: Outcome, at: Instant) -> "Key":
        return cls(name, outcome, start_of(day_of(at)))


class Tally(NamedTuple):
    first_at: Instant
    last_at: Instant
    times: int

    def plus(self, other: "Tally | None") -> "Tally":
        if other is None:
            return self
        first, last = min(self.first_at, other.first_at), max(self.last_at, other.last_at)
        return Tally(first, last, self.times + other.times)


def add(session: Session, tallies: dict[Key, Tally]) -> None:
    for key, tally in tallies.items():
        stored = session.first(_tally, **key._asdict())
        session.upsert(attempts, [(*key, *tally.plus(Tally(*stored) if stored else None))])


def between(session: Session, start: Instant, end: Instant) -> dict[Key, Tally]:
    """Those that began by `end`, and had not ended before `start`."""
    rows = rows_if_present(session, attempts, _between, start=start, end=end)
    return {Key(*row[:3]): Tally(*row[3:]) for row in rows}


@SqlStatement
def _tally() -> Any:
    return select(*attempts.c["first_at", "last_at", "times"]).where(
        attempts.c.name == text("name"),
        attempts.c.outcome == text("outcome"),
        attempts.c.day == number("day"),
    )


@SqlStatement
def _between() -> Any:
    return select(attempts).where(
        attempts.c.last_at >= number("start"), attempts.c.first_at <= number("end")
    )

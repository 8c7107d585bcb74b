"""The commands that changed a margin call's state.

A call's state is not recorded, so they are found by asking for it as known at different positions
in the log, and bisecting wherever two answers differ.
"""

from bisect import bisect_left
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

from sqlalchemy import case, literal, select, union_all

from ledger.holdings import CANCELLATION
from ledger.series import DAY_IS_OPEN
from ledger.store.schema import events
from ledger.store.sql import SqlStatement, number, text
from ledger.streams import MARKET_STREAM, TAPE_STREAM
from ledger.times import BEGINNING, Instant
from projections.as_of.bisection import PastAnswers
from projections.as_of.cancellations import retracted_among
from projections.as_of.view import AsOfView
from projections.building.tables import entries, facts, retractions
from projections.compliance.issued_calls import Call
from projections.compliance.met_calls import times_of


class CallOutcome(NamedTuple):
    """A withdrawn call has neither a deadline nor a time at which it was met."""

    due_at: Instant | None = None
    met_at: Instant | None = None

    @property
    def is_withdrawn(self) -> bool:
        return self.due_at is None


def outcomes_of(view: AsOfView, call: Call) -> Iterator[tuple[int, CallOutcome]]:
    """The call's outcome at its issue and after each change, with the command's last position."""
    outcomes = PastAnswers(view, partial(_outcome, call))
    position = bisect_left(range(view.known), call.sequence, key=outcomes.whole_commands)
    yield position, outcomes.at(position)
    # Bisection misses a change that was undone again. Only a late fact can undo one, so the state
    # is also taken just before each late fact that is early enough to matter.
    for sequence, at in _late_facts(view, call, position):
        met_at = outcomes.at(position).met_at
        if met_at is None or at <= met_at:
            yield from outcomes.changes(position, sequence - 1)
            position = sequence - 1
    yield from outcomes.changes(position, view.known)


def _outcome(call: Call, view: AsOfView) -> CallOutcome:
    if retracted_among(view, [call.sequence]):
        return CallOutcome()
    [times] = times_of(view, [call._replace(is_withdrawn=False)]).values()
    return CallOutcome(times.due_at, times.met_at)


def _late_facts(view: AsOfView, call: Call, after: int) -> Iterator[tuple[int, Instant]]:
    """The position and time of each fact that took effect before one of the account's entries."""
    latest = call.issued_at + 1
    for sequence, at, is_entry in view.rows(_later_facts, account=call.account, after=after):
        if at < latest:
            yield sequence, at
        elif is_entry:
            latest = at


@SqlStatement
def _later_facts() -> Any:
    """Cancellations and changes of the calendar get the earliest time, so all count as late."""

    def recorded_later(table: Any, at: Any) -> Any:
        return select(table.c.sequence, at, literal(int(table is entries))).where(
            table.c.sequence > number("after"), table.c.sequence <= number("known")
        )

    entry_time = case((entries.c.kind == CANCELLATION, BEGINNING), else_=entries.c.at)
    fact_time = case((facts.c.series == DAY_IS_OPEN.name, BEGINNING), else_=facts.c.at)
    is_of_market = (events.c.stream == MARKET_STREAM) | (events.c.stream == TAPE_STREAM)
    return union_all(
        recorded_later(entries, entry_time).where(entries.c.account == text("account")),
        recorded_later(facts, fact_time).where(facts.c.owner == ""),
        recorded_later(retractions, literal(BEGINNING)).where(
            events.c.sequence == retractions.c.sequence, is_of_market
        ),
    ).order_by("sequence")

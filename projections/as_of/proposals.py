"""Finding proposals, and the commands that they hold, as known at a position in the log."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import takewhile
from typing import Any, cast

from sqlalchemy import select

from ledger.errors import NotFoundError
from ledger.events import Recorded
from ledger.events.approvals import (
    EFFECTS,
    HELD_IN,
    WAITING,
    BatchProposed,
    CommandsHeld,
    PolicySet,
    effects_key,
)
from ledger.store import codec, log
from ledger.store.sql import SqlStatement, is_one_of, keys, number, pack, text
from ledger.streams import APPROVALS_STREAM
from ledger.times import BEGINNING
from projections.as_of.cancellations import retracted_among
from projections.as_of.log_events import events_at, events_of_topics
from projections.as_of.market_facts import parse_value
from projections.as_of.view import AsOfView
from projections.building.tables import facts


def waiting_positions(view: AsOfView) -> list[int]:
    found = view.facts.latest(WAITING, "", BEGINNING)
    return found.value if found else []


def unapproved_effects(
    view: AsOfView, day: date, accounts: Iterable[str], after: int
) -> Counter[str]:
    """By account, the effects that were counted on a recorded day, after a position in the log."""
    wanted = {effects_key(day, account): account for account in accounts}
    effects: Counter[str] = Counter()
    for key, value in view.rows(
        _values, series=EFFECTS.name, wanted=pack(list(wanted)), after=after
    ):
        effects[wanted[key]] += parse_value(value)
    return effects


def proposals_holding(view: AsOfView, command_ids: Iterable[str]) -> dict[str, int]:
    """By command, the position of the latest proposal that it is in."""
    rows = view.rows(_values, series=HELD_IN.name, wanted=pack(command_ids), after=0)
    return {command_id: parse_value(value) for command_id, value in rows}


def policy_in_force(view: AsOfView) -> PolicySet | None:
    """None while approval is off."""
    every = events_of_topics(view.session, APPROVALS_STREAM, [PolicySet], 0, view.known)
    retracted = retracted_among(view, (it.sequence for it in every))
    policies = [cast("PolicySet", it.event) for it in every if it.sequence not in retracted]
    return policies[-1] if policies and policies[-1].is_on else None


def proposal_named(view: AsOfView, target: str) -> Recorded:
    """`target` is a proposal's own id, or that of any of its commands."""
    if target.isprintable():  # Other text is never an id, and a database may reject it.
        record = log.first_record_of(view.session, target)
        if record and record.topic == BatchProposed.TOPIC and record.sequence <= view.known:
            return codec.decode(record)
        for proposal in events_at(view.session, proposals_holding(view, [target]).values()):
            return proposal
    raise NotFoundError("approval.unknown", field="target", target=target)


def parts_of_proposal(view: AsOfView, proposal: int) -> Iterator[CommandsHeld]:
    """The events that hold a proposal's commands. They can be large, so they are read singly."""
    positions = range(proposal + 1, view.known + 1)
    records = filter(None, (log.record_at(view.session, each) for each in positions))
    for record in takewhile(lambda it: it.topic == CommandsHeld.TOPIC, records):
        yield cast("CommandsHeld", codec.decode(record).event)


def commands_of_proposal(view: AsOfView, proposal: int) -> Iterator[dict[str, Any]]:
    return (command for part in parts_of_proposal(view, proposal) for command in part.commands)


def commands_waiting_with(view: AsOfView, command_id: str) -> Iterator[dict[str, Any]]:
    """All the commands of the proposal in which this one waits, if there is one."""
    for proposal in proposals_holding(view, [command_id]).values():
        if proposal in waiting_positions(view):
            yield from commands_of_proposal(view, proposal)


@SqlStatement
def _values() -> Any:
    return (
        select(facts.c.key, facts.c.value)
        .where(facts.c.owner == "", facts.c.series == text("series"))
        .where(is_one_of(facts.c.key, keys("wanted")))
        .where(facts.c.sequence > number("after"), facts.c.sequence <= number("known"))
        .order_by(facts.c.key, facts.c.at, facts.c.sequence)
    )

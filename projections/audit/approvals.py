"""The approval queue: proposals, the commands that they hold, and the policies."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal, cast

from ledger.events import Event, Recorded
from ledger.events.approvals import (
    BatchApproved,
    BatchProposed,
    BatchRejected,
    Decision,
    IdentifiedBy,
    PolicySet,
)
from ledger.store import log
from ledger.streams import APPROVALS_STREAM
from ledger.times import Instant, datetime_of, parse_since
from projections.as_of.cancellations import retracted_among
from projections.as_of.log_events import events_at, events_of_topics
from projections.as_of.paging import page_of
from projections.as_of.proposals import parts_of_proposal, proposal_named, waiting_positions
from projections.as_of.view import AsOfView

ProposalState = Literal["waiting", "approved", "rejected", "cancelled"]


@dataclass(frozen=True)
class Proposal:
    """`counts` are its commands by type, and `first` is the id of the first of them.

    Cancelling its approval makes it `cancelled`, and cancels all its commands. Each person was
    identified by a `token`, or by `self` if they gave their own name. Early releases did not say.
    """

    id: str
    sequence: int
    state: ProposalState
    proposed_at: datetime
    proposed_by: str
    first: str
    counts: dict[str, int]
    decided_at: datetime | None = None
    decided_by: str | None = None
    reason: str | None = None
    proposer_identified_by: IdentifiedBy | None = None
    decider_identified_by: IdentifiedBy | None = None


@dataclass(frozen=True)
class HeldCommand:
    """`fields` are the rest of the command. A batch is held for those that are `is_covered`."""

    proposal: str
    id: str
    type: str
    at: datetime
    fields: dict[str, Any]
    is_covered: bool


@dataclass(frozen=True)
class ApprovalPolicy:
    """With no `types` and neither amount, it turned approval off."""

    sequence: int
    recorded_at: datetime
    actor: str
    command_id: str
    types: tuple[str, ...]
    withdrawals_over: int | None
    is_cancelled: bool
    effects_over: int | None = None


def waiting_proposals(view: AsOfView, since: Instant) -> list[Proposal]:
    waiting = events_at(view.session, waiting_positions(view))
    return [_proposal(each, "waiting") for each in waiting if each.recorded_at >= since]


def all_proposals(view: AsOfView, since: Instant) -> list[Proposal]:
    after = log.known_at_time(view.session, since - 1, view.known)
    recorded = _recorded(view, after, BatchProposed, BatchApproved, BatchRejected)
    decisions = {it.event.proposal: it for it in recorded if isinstance(it.event, Decision)}
    retracted = retracted_among(view, (each.sequence for each in decisions.values()))

    def with_state(proposal: Recorded) -> Proposal:
        decision = decisions.get(proposal.sequence)
        if decision and isinstance(decision.event, BatchApproved):
            state: ProposalState = "cancelled" if decision.sequence in retracted else "approved"
            return _proposal(proposal, state, decision)
        if decision and decision.sequence not in retracted:
            return _proposal(proposal, "rejected", decision)
        return _proposal(proposal, "waiting")

    return [with_state(each) for each in recorded if isinstance(each.event, BatchProposed)]


def held_commands(view: AsOfView, target: str, offset: int, limit: int | None) -> list[HeldCommand]:
    return page_of(_held(view, proposal_named(view, target)), offset, limit)


def policies(view: AsOfView) -> list[ApprovalPolicy]:
    recorded = _recorded(view, 0, PolicySet)
    retracted = retracted_among(view, (each.sequence for each in recorded))
    return [
        ApprovalPolicy(
            sequence=each.sequence,
            recorded_at=datetime_of(each.recorded_at),
            actor=each.actor,
            command_id=each.command_id,
            types=each.event.types,
            withdrawals_over=each.event.withdrawals_over,
            is_cancelled=each.sequence in retracted,
            effects_over=each.event.effects_over,
        )
        for each in recorded
        if isinstance(each.event, PolicySet)
    ]


def _proposal(
    proposed: Recorded, state: ProposalState, decided: Recorded | None = None
) -> Proposal:
    batch = cast("BatchProposed", proposed.event)
    decision = cast("Decision", decided.event) if decided else None
    return Proposal(
        id=proposed.command_id,
        sequence=proposed.sequence,
        state=state,
        proposed_at=datetime_of(proposed.recorded_at),
        proposed_by=proposed.actor,
        first=batch.first,
        counts=batch.counts,
        decided_at=datetime_of(decided.recorded_at) if decided else None,
        decided_by=decided.actor if decided else None,
        reason=decision.reason if decision else None,
        proposer_identified_by=batch.identified_by,
        decider_identified_by=decision.identified_by if decision else None,
    )


def _held(view: AsOfView, proposal: Recorded) -> Iterator[HeldCommand]:
    for part in parts_of_proposal(view, proposal.sequence):
        covered = set(part.covered)
        for fields in map(dict, part.commands):
            identifier, kind, at = (fields.pop(name) for name in ("id", "type", "at"))
            when = datetime_of(parse_since(at))
            yield HeldCommand(
                proposal.command_id, identifier, kind, when, fields, identifier in covered
            )


def _recorded(view: AsOfView, after: int, *kinds: type[Event]) -> list[Recorded]:
    return events_of_topics(view.session, APPROVALS_STREAM, kinds, after, view.known)

"""A margin call's whole life: its issue, notices and liquidations, and what changed its state."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from operator import attrgetter
from typing import Literal

from ledger.errors import NotFoundError
from ledger.events.compliance import CallNotified, LiquidationMarked
from ledger.rules.calls import CallSpan, first_notice
from ledger.store import codec, log
from ledger.times import Instant, datetime_of
from projections.as_of.customers import customer_of
from projections.as_of.view import AsOfView
from projections.compliance.call_changes import CallOutcome, outcomes_of
from projections.compliance.call_records import liquidations_of, notices_since
from projections.compliance.issued_calls import Call, issued_calls

CallStepKind = Literal[
    "issued", "notified", "liquidated", "met", "reopened", "deadline_moved", "withdrawn"
]


@dataclass(frozen=True)
class CallStep:
    """`call` is the call's `sequence`. The fields from `topic` on say what caused this step.

    `due_at` is given where the deadline is set or moved, and `contracts` for a liquidation.
    """

    call: int
    kind: CallStepKind
    at: datetime
    due_at: datetime | None
    contracts: int | None
    channel: str | None
    note: str | None
    is_cancelled: bool
    topic: str
    sequence: int
    recorded_at: datetime
    actor: str
    command_id: str


def call_history(
    view: AsOfView, account: str, since: Instant, sequence: int | None
) -> list[CallStep]:
    """The steps of each call issued from `since` on, or of one call, in recorded order."""
    code = customer_of(view, account).account
    calls = [it for it in issued_calls(view, code, since) if sequence in (None, it.sequence)]
    if sequence is not None and not calls:
        raise NotFoundError("call.unknown", field="call", account=account, sequence=sequence)
    return [step for it in calls for step in sorted(_steps(view, it), key=attrgetter("sequence"))]


def _steps(view: AsOfView, call: Call) -> Iterator[CallStep]:
    def step(
        kind: CallStepKind,
        position: int,
        at: Instant | None = None,
        *,
        due_at: Instant | None = None,
        is_cancelled: bool = False,
    ) -> CallStep:
        [record] = log.records_at(view.session, [position]).values()
        cause = log.first_record_of(view.session, record.command_id) or record
        event = codec.decode(cause).event
        return CallStep(
            call=call.sequence,
            kind=kind,
            at=datetime_of(at or cause.effective_at),
            due_at=datetime_of(due_at) if due_at else None,
            contracts=event.contracts if isinstance(event, LiquidationMarked) else None,
            channel=event.channel if isinstance(event, CallNotified) else None,
            note=getattr(event, "reason", None) or getattr(event, "reference", None),
            is_cancelled=bool(is_cancelled),
            topic=cause.topic,
            sequence=cause.sequence,
            recorded_at=datetime_of(cause.recorded_at),
            actor=cause.actor,
            command_id=cause.command_id,
        )

    outcomes = list(outcomes_of(view, call))
    outcome = CallOutcome(due_at=outcomes[0][1].due_at)
    yield step("issued", call.sequence, call.issued_at, due_at=outcome.due_at)
    for position, after in outcomes:
        if after.is_withdrawn:
            yield step("withdrawn", position)
        elif after.met_at != outcome.met_at:
            yield step("met" if after.met_at else "reopened", position, after.met_at)
        if after.due_at and after.due_at != outcome.due_at:
            yield step("deadline_moved", position, due_at=after.due_at)
        outcome = after

    notices = notices_since(view, [call])[call.account]
    span = CallSpan(call.issued_at, outcome.met_at)
    first = first_notice(call.issued_at, (it.at for it in notices if not it.is_cancelled))
    for notice in notices:
        if notice.at == first or (span.is_unmet_at(notice.at) and not call.is_withdrawn):
            yield step("notified", notice.sequence, is_cancelled=notice.is_cancelled)
    for mark in liquidations_of(view, {call: outcome.met_at})[call]:
        yield step("liquidated", mark.sequence, mark.filled_at, is_cancelled=mark.is_cancelled)

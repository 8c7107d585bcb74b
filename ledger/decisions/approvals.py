"""The approval policy: which commands need a second person, and that person's decision."""

import re

from ledger.commands import MODELS, Approve, Cancel, Command, Reject, SetApprovals, Withdraw
from ledger.decisions.books import Books, Events, NewEvent
from ledger.decisions.cancelling.targets import corrections_cancelled_with
from ledger.errors import InputError
from ledger.events import Recorded
from ledger.events.approvals import BatchApproved, BatchRejected, Decision, PolicySet
from ledger.streams import APPROVALS_STREAM
from ledger.text import comparable_name
from ledger.times import Instant

COVERABLE = [name for name, model in MODELS.items() if model not in (Approve, Reject)]


def set_approvals(books: Books, command: SetApprovals, at: Instant) -> Events:
    if unknown := [each for each in command.types if each not in COVERABLE]:
        raise InputError("approval.bad_type", field="types", given=unknown[0], types=COVERABLE)
    yield NewEvent(APPROVALS_STREAM, at, policy_of(command))


def policy_of(command: SetApprovals) -> PolicySet:
    return PolicySet(types=command.types, withdrawals_over=command.withdrawals_over)


def needs_approval(books: Books, policy: PolicySet, command: Command) -> bool:
    if isinstance(command, Withdraw) and policy.withdrawals_over is not None:
        return command.amount > policy.withdrawals_over
    if command.type in policy.types or isinstance(command, SetApprovals):
        return True
    return isinstance(command, Cancel) and _needed_two_people(books, command.target)


def approve(books: Books, command: Approve, at: Instant) -> Events:
    """The caller then runs the proposal's own commands."""
    proposal = _waiting_proposal(books, command.target)
    if _person(proposal.actor) == _person(books.actor):
        raise InputError("approval.own", field="target", actor=proposal.actor)
    yield _decision(BatchApproved, proposal, command.reason, at)


def reject(books: Books, command: Reject, at: Instant) -> Events:
    yield _decision(BatchRejected, _waiting_proposal(books, command.target), command.reason, at)


def _waiting_proposal(books: Books, target: str) -> Recorded:
    proposal = books.history.proposal_named(target)
    if proposal.sequence not in books.approvals.waiting:
        raise InputError("approval.decided", field="target", proposal=proposal.command_id)
    return proposal


def _decision(
    outcome: type[Decision], proposal: Recorded, reason: str | None, at: Instant
) -> NewEvent:
    event = outcome(
        proposal=proposal.sequence,
        target=proposal.command_id,
        proposed_by=proposal.actor,
        reason=reason,
    )
    return NewEvent(APPROVALS_STREAM, at, event)


def _needed_two_people(books: Books, target: str) -> bool:
    """One person cannot cancel a policy, a decision, or a command that was approved."""
    history = books.history
    first = history.first_event_of(target)
    if first is None or first.originator_id == APPROVALS_STREAM:
        return first is not None
    proposals = history.proposals_holding([target, *corrections_cancelled_with(books, first)])
    return any(history.was_approved(each.command_id) for each in proposals)


def _person(actor: str) -> str:
    """Another case or spacing, or an escaped direction mark, does not make another person."""
    return comparable_name(re.sub(r"\\u[0-9a-f]{4}", "", actor))

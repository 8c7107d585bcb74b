"""The policy on approval, and decisions on the batches that it has held."""

import re

from commands.models import Approve, Reject, SetApprovals
from commands.writing.books import Books
from commands.writing.parsing import MODELS
from ledger.errors import InputError
from ledger.events import Recorded
from ledger.events.approvals import BatchApproved, BatchRejected, Decision, PolicySet
from ledger.streams import APPROVALS_STREAM
from ledger.text import comparable_name
from ledger.times import Instant
from projections.as_of.proposals import proposal_named

COVERABLE = [name for name, model in MODELS.items() if model not in (Approve, Reject)]


def set_approvals(books: Books, command: SetApprovals, at: Instant) -> None:
    if unknown := [each for each in command.types if each not in COVERABLE]:
        raise InputError("approval.bad_type", field="types", given=unknown[0], types=COVERABLE)
    policy = PolicySet(types=command.types, withdrawals_over=command.withdrawals_over)
    books.record_in(APPROVALS_STREAM, at, policy)


def approve(books: Books, command: Approve, at: Instant) -> None:
    """The batch that has this command then runs the proposal's own."""
    proposal = _waiting(books, command.target)
    if _person(proposal.actor) == _person(books.actor):
        raise InputError("approval.own", field="target", actor=proposal.actor)
    _decide(books, at, BatchApproved, proposal, command.reason)


def reject(books: Books, command: Reject, at: Instant) -> None:
    _decide(books, at, BatchRejected, _waiting(books, command.target), command.reason)


def _waiting(books: Books, target: str) -> Recorded:
    proposal = proposal_named(books.view(), target)
    if proposal.sequence not in books.approvals.waiting:
        raise InputError("approval.decided", field="target", proposal=proposal.command_id)
    return proposal


def _decide(
    books: Books, at: Instant, outcome: type[Decision], proposal: Recorded, reason: str | None
) -> None:
    decision = outcome(
        proposal=proposal.sequence,
        target=proposal.command_id,
        proposed_by=proposal.actor,
        reason=reason,
    )
    books.record_in(APPROVALS_STREAM, at, decision)


def _person(actor: str) -> str:
    """Another case or spacing, or an escaped direction mark, does not make another person."""
    return comparable_name(re.sub(r"\\u[0-9a-f]{4}", "", actor))

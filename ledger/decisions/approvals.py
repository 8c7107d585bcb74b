"""The approval policy: which commands need a second person, and that person's decision."""

import re
from collections.abc import Iterable, Iterator, Mapping

from ledger.commands import MODELS, Approve, Cancel, Command, Reject, SetApprovals, Withdraw
from ledger.decisions.books import Books, Events, NewEvent, event_from
from ledger.decisions.cancelling.targets import corrections_cancelled_with
from ledger.errors import InputError
from ledger.events import Recorded
from ledger.events.approvals import (
    BatchApproved,
    BatchRejected,
    Decision,
    EffectsCounted,
    PolicySet,
)
from ledger.events.fills import Fill
from ledger.holdings import FLAT
from ledger.rules.effects import effect_of, is_priced_by_hand
from ledger.streams import APPROVALS_STREAM, is_account_stream
from ledger.text import comparable_name
from ledger.times import Instant, day_of

COVERABLE = [name for name, model in MODELS.items() if model not in (Approve, Reject)]


def set_approvals(books: Books, command: SetApprovals, at: Instant) -> Events:
    if unknown := [each for each in command.types if each not in COVERABLE]:
        raise InputError("approval.bad_type", field="types", given=unknown[0], types=COVERABLE)
    yield NewEvent(APPROVALS_STREAM, at, event_from(command, PolicySet))


def needs_approval(books: Books, policy: PolicySet, command: Command) -> bool:
    """Whether the policy covers the command itself. Its effects or a lock may also hold it."""
    if isinstance(command, Withdraw) and policy.withdrawals_over is not None:
        return command.amount > policy.withdrawals_over
    if command.type in policy.types or isinstance(command, SetApprovals):
        return True
    return isinstance(command, Cancel) and _needed_two_people(books, command.target)


def policy_after(books: Books, policy: PolicySet | None, command: Command) -> PolicySet | None:
    """The policy after a command, in a batch that began with approval off.

    `policy` is what the batch's earlier commands set. Such a batch cannot be held, so a command
    that the new policy covers is refused.
    """
    if policy and needs_approval(books, policy, command):
        raise InputError("approval.just_turned_on")
    if isinstance(command, SetApprovals):
        new = event_from(command, PolicySet)
        return new if new.is_on else None
    return policy


def batch_must_wait(types: Mapping[str, int], *, has_covered: bool, changes_policy: bool) -> bool:
    """`types` counts the batch's commands. One with `approve` or `reject` can never wait."""
    if not (types.get("approve") or types.get("reject")):
        return has_covered or changes_policy
    if has_covered or types.get("cancel"):  # A cancellation might remove the policy.
        raise InputError("approval.mixed")
    return False


def effects_of(books: Books, events: Iterable[Recorded]) -> Iterator[tuple[str, int]]:
    """The account and the amount of each effect that some events have."""
    for each in events:
        if is_account_stream(each.originator_id):
            account, event, last_price = books.account_in(each.originator_id), each.event, 0
            if isinstance(event, Fill) and is_priced_by_hand(event):
                held = books.holdings(account, each.at - 1).positions
                last_price = held.get(event.symbol, FLAT).last_price
            if effect := effect_of(event, each.at, account.customer, books.market, last_price):
                yield account.code, effect


def accounts_past(limit: int, earlier: Mapping[str, int], added: Mapping[str, int]) -> list[str]:
    """The accounts that a batch's effects take past the limit, on top of the day's earlier ones."""
    return [code for code, effect in added.items() if earlier.get(code, 0) + effect > limit]


def record_effects(books: Books, effects: Mapping[str, int]) -> Events:
    event = EffectsCounted(day=day_of(books.now), effects=dict(sorted(effects.items())))
    yield NewEvent(APPROVALS_STREAM, books.now, event)


def approve(books: Books, command: Approve, at: Instant) -> Events:
    """The caller then runs the proposal's own commands."""
    proposal = _waiting_proposal(books, command.target)
    if _person(proposal.actor) == _person(books.sender.actor):
        raise InputError("approval.own", field="target", actor=proposal.actor)
    yield NewEvent(APPROVALS_STREAM, at, _decision(books, BatchApproved, proposal, command))


def reject(books: Books, command: Reject, at: Instant) -> Events:
    proposal = _waiting_proposal(books, command.target)
    yield NewEvent(APPROVALS_STREAM, at, _decision(books, BatchRejected, proposal, command))


def _waiting_proposal(books: Books, target: str) -> Recorded:
    proposal = books.history.proposal_named(target)
    if proposal.sequence not in books.approvals.waiting:
        raise InputError("approval.decided", field="target", proposal=proposal.command_id)
    return proposal


def _decision(
    books: Books, outcome: type[Decision], proposal: Recorded, command: Approve | Reject
) -> Decision:
    return outcome(
        proposal=proposal.sequence,
        target=proposal.command_id,
        proposed_by=proposal.actor,
        reason=command.reason,
        identified_by=books.sender.identified_by,
    )


def _needed_two_people(books: Books, target: str) -> bool:
    """One person cannot cancel a policy, a decision, or a command that was approved."""
    history = books.history
    first = history.first_event_of(target)
    if first is None or first.originator_id == APPROVALS_STREAM:
        return first is not None
    proposals = history.proposals_holding([target, *corrections_cancelled_with(books, first)])
    return any(history.was_approved(each.command_id) for each in proposals)


def _person(actor: str) -> str:
    """Two names are one person if they differ only in case, spacing or direction marks."""
    return comparable_name(re.sub(r"\\u[0-9a-f]{4}", "", actor))

"""Lists about approval by a second person."""

import json
from typing import Any

from commands.presenting.columns import ListColumn, Term, term
from commands.presenting.list_definition import SINCE, ListDefinition, Parameter


def _state(code: str) -> Term:
    return Term(code, f"approval.state_{code}", "warning" if code == "waiting" else None)


def _identified_by(code: str | None) -> Term | None:
    return Term(code, f"approval.by_{code}") if code else None


def _as_text(fields: dict[str, Any]) -> str:
    """Digits are grouped, so that an approver notices an extra zero."""
    return "; ".join(f"{name}: {_value(value)}" for name, value in fields.items())


def _value(value: object) -> str:
    if isinstance(value, dict):
        return f"({_as_text(value)})"
    if isinstance(value, list):
        return f"[{'; '.join(map(_value, value))}]"
    return f"{value:,}" if type(value) is int else json.dumps(value, ensure_ascii=False)


PROPOSALS = ListDefinition(
    "proposals",
    row="Proposal",
    topic="Compliance",
    summary="The batches held for a second person, and who decided them.",
    examples=["--waiting", "--from 1405/01/01"],
    parameters=[Parameter("waiting", "Only those that still wait.", bool, default=False), SINCE],
    columns=[
        ListColumn("approval.proposal", "id"),
        ListColumn("status", lambda it: _state(it.state), "badge"),
        ListColumn("approval.proposed_at", "proposed_at"),
        ListColumn("approval.proposed_by", "proposed_by"),
        ListColumn(
            "approval.proposer_identified_by",
            lambda it: _identified_by(it.proposer_identified_by),
            is_detail=True,
        ),
        ListColumn("approval.commands", "counts"),
        ListColumn("approval.decided_at", "decided_at"),
        ListColumn("approval.decided_by", "decided_by"),
        ListColumn(
            "approval.decider_identified_by",
            lambda it: _identified_by(it.decider_identified_by),
            is_detail=True,
        ),
        ListColumn("why", "reason", "prose"),
    ],
    if_empty="approval.no_proposals",
)

PROPOSAL = ListDefinition(
    "proposal",
    row="HeldCommand",
    topic="Compliance",
    summary="The commands of one proposal, named by its id or by any of theirs.",
    examples=["w17"],
    parameters=[Parameter("target", "The proposal.", metavar="ID", place="subject")],
    columns=[
        ListColumn("command", "id"),
        ListColumn("what", "type"),
        ListColumn("time", "at"),
        ListColumn("approval.is_covered", lambda it: term("yes") if it.is_covered else None),
        ListColumn("approval.fields", lambda it: _as_text(it.fields), "prose"),
    ],
    if_empty="approval.no_commands",
)

APPROVALS = ListDefinition(
    "approvals",
    row="ApprovalPolicy",
    topic="Compliance",
    summary="Which commands need a second person: every policy, with the one in force last.",
    columns=[
        ListColumn("recorded", "recorded_at"),
        ListColumn("actor", "actor"),
        ListColumn("command", "command_id", shows_cancellation=True),
        ListColumn("approval.withdrawals_over", "withdrawals_over", "figure"),
        ListColumn("approval.effects_over", "effects_over", "figure"),
        ListColumn("approval.types", lambda it: ", ".join(it.types) or None, "prose"),
    ],
    if_empty="approval.no_policies",
)

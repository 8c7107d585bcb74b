"""Lists of the controls on the books: approvals, locks, saved layouts and access."""

import json
from typing import TYPE_CHECKING, Any

from commands.presenting.columns import Alarm, ListColumn, Term, term, topic_term
from commands.presenting.list_definition import SINCE, ListDefinition, Parameter

if TYPE_CHECKING:
    from commands.access.access_log import AccessEvent


def _state(code: str) -> Term:
    return Term(code, f"approval.state_{code}", "warning" if code == "waiting" else None)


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
            lambda it: term(it.proposer_identified_by, "approval.by_"),
            is_detail=True,
        ),
        ListColumn("approval.commands", "counts"),
        ListColumn("approval.decided_at", "decided_at"),
        ListColumn("approval.decided_by", "decided_by"),
        ListColumn(
            "approval.decider_identified_by",
            lambda it: term(it.decider_identified_by, "approval.by_"),
            is_detail=True,
        ),
        ListColumn("why", "reason", "prose"),
    ],
    if_empty="approval.no_proposals",
)

PROPOSAL = ListDefinition(
    "proposal",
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


LOCKS = ListDefinition(
    "locks",
    topic="Statements",
    summary="The periods that were locked, by whom, and which lock is in force.",
    columns=[
        ListColumn("lock.through", "through"),
        ListColumn("lock.in_force", lambda it: term("yes") if it.is_in_force else None),
        ListColumn("recorded", "recorded_at"),
        ListColumn("actor", "actor"),
        ListColumn("command", "command_id", shows_cancellation=True),
        ListColumn("why", "reason", "prose"),
    ],
    if_empty="lock.no_locks",
)

BACKDATED = ListDefinition(
    "backdated",
    topic="Statements",
    summary="Every command that reached back to a recorded close, or into a locked period.",
    examples=["", "--from 1403/07/01 --to 1403/07/30"],
    is_period=True,
    parameters=[SINCE._replace(help="Only those that reach no further back than this.")],
    columns=[
        ListColumn("sequence", "sequence", "traced"),
        ListColumn("command", "command_id"),
        ListColumn("what", lambda it: topic_term(it.topic), shows_cancellation=True),
        ListColumn("account", "account", "account"),
        ListColumn("lock.reaches", "reaches"),
        ListColumn("recorded", "recorded_at"),
        ListColumn("actor", "actor"),
        ListColumn("input.restate", "restate", "prose"),
    ],
    if_empty="lock.none_backdated",
)


LAYOUTS = ListDefinition(
    "layouts",
    topic="Compliance",
    summary="The saved layouts by which files are read, and who saved them.",
    columns=[
        ListColumn("name", "name"),
        ListColumn("kind", lambda it: term(it.kind)),
        ListColumn("actor", "actor"),
        ListColumn("time", "at"),
        ListColumn("command", "command_id"),
        ListColumn("layout.options", lambda it: it.description, "prose"),
    ],
    if_empty="layout.none",
)


def _what(event: "AccessEvent") -> Term:
    alarm: Alarm | None = "trouble" if event.what.endswith("refused") else None
    return Term(event.what.replace("_", " "), f"access.{event.what}", alarm)


ACCESS_LOG = ListDefinition(
    "access_log",
    topic="Compliance",
    summary="Who was given and denied access, when, and by whom.",
    remark="A token's sign-ins or refusals of one day are one row.",
    examples=["", "--name back-office --from 1405/01/01"],
    parameters=[Parameter("name", "Only the token with this name.", metavar="NAME"), SINCE],
    is_period=True,
    is_outside_log=True,
    columns=[
        ListColumn("time", "at"),
        ListColumn("what", _what),
        ListColumn("token", "name"),
        ListColumn("role", lambda it: term(it.role)),
        ListColumn("account", "account", "account"),
        ListColumn("actor", "actor"),
        ListColumn("access.expires", "expires_at", is_detail=True),
        ListColumn("access.times", "times", "figure"),
        ListColumn("access.last_at", "last_at", is_detail=True),
    ],
    if_empty="access.nothing_yet",
)

"""The lists of what is left to do."""

from typing import TYPE_CHECKING

from commands.presenting.columns import ListColumn, term
from commands.presenting.list_definition import SINCE, ListDefinition, Parameter
from ledger.wording import Message

if TYPE_CHECKING:
    from projections.audit.setup import SetupStep
    from projections.compliance.tasks import Task


def _detail(task: "Task") -> Message:
    return Message(f"task.{task.kind}_count", count=task.count)


TODAY = ListDefinition(
    "today",
    topic="Compliance",
    summary="What is left to do: closes, deliveries, calls, breaches and approvals.",
    examples=["", "--from 1402/01/01"],
    parameters=[
        SINCE._replace(
            help="Seek skipped days from here; by default, a month before the last close."
        ),
        Parameter(
            "checkpoints", "Their folder, to see if one is due.", metavar="DIR", place="terminal"
        ),
    ],
    columns=[
        ListColumn("what", lambda it: term(it.kind, "task.")),
        ListColumn("task.subject", "subject"),
        ListColumn("task.since", "since"),
        ListColumn("note", _detail, "prose"),
    ],
    if_empty="task.none",
)


def _next_action(step: "SetupStep") -> Message | None:
    return None if step.is_done else Message(f"setup.{step.kind}_how", products=step.products)


SETUP = ListDefinition(
    "setup",
    topic="Compliance",
    summary="The steps from an empty ledger to its first closed day, and which are done.",
    columns=[
        ListColumn("what", lambda it: term(it.kind, "setup.")),
        ListColumn("status", lambda it: term("done" if it.is_done else "to_do", "setup.")),
        ListColumn("note", _next_action, "prose"),
    ],
    if_empty="task.none",
)

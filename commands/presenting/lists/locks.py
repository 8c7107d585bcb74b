"""Lists about locked periods, and about commands that changed the past."""

from commands.presenting.columns import ListColumn, Term, term
from commands.presenting.list_definition import SINCE, ListDefinition


def _topic(topic: str) -> Term:
    return Term(topic, f"topic.{topic.replace('.', '_')}")


LOCKS = ListDefinition(
    "locks",
    row="PeriodLock",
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
    row="BackdatedCommand",
    topic="Statements",
    summary="Every command that reached back to a recorded close, or into a locked period.",
    examples=["", "--from 1403/07/01 --to 1403/07/30"],
    is_period=True,
    parameters=[SINCE._replace(help="Only those that reach no further back than this.")],
    columns=[
        ListColumn("sequence", "sequence", "traced"),
        ListColumn("command", "command_id"),
        ListColumn("what", lambda it: _topic(it.topic), shows_cancellation=True),
        ListColumn("account", "account", "account"),
        ListColumn("lock.reaches", "reaches"),
        ListColumn("recorded", "recorded_at"),
        ListColumn("actor", "actor"),
        ListColumn("lock.restate", "restate", "prose"),
    ],
    if_empty="lock.none_backdated",
)

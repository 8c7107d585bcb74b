"""The list of who was given and denied access."""

from typing import TYPE_CHECKING

from commands.presenting.columns import Alarm, ListColumn, Term, term
from commands.presenting.list_definition import SINCE, ListDefinition, Parameter

if TYPE_CHECKING:
    from commands.access.access_log import AccessEvent


def _what(event: "AccessEvent") -> Term:
    alarm: Alarm | None = "trouble" if event.what.endswith("refused") else None
    return Term(event.what.replace("_", " "), f"access.{event.what}", alarm)


ACCESS_LOG = ListDefinition(
    "access_log",
    row="AccessEvent",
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

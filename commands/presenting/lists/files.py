"""Lists about how files are read."""

from commands.presenting.columns import ListColumn, term
from commands.presenting.list_definition import ListDefinition

LAYOUTS = ListDefinition(
    "layouts",
    row="SavedLayout",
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

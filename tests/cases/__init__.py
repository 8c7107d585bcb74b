"""Small invented ledgers, each of which sets one trap."""

import json
from pathlib import Path

RULES = Path(__file__).parent / "rules"


def case(name):
    """Its commands. Ids get the prefix `case-`, so that a `Desk` can go on from them."""
    commands = map(json.loads, (RULES / f"{name}.jsonl").read_text().splitlines())
    return [
        command
        | {field: f"case-{command[field]}" for field in ("id", "target") if field in command}
        for command in commands
    ]


def uncancelled_findings(books, code):
    return [finding for finding in books.findings(code=code) if not finding.is_cancelled]

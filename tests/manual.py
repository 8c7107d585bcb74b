"""Running a page of the manual: save its files, type its commands, and compare the output."""

import re
import shlex
from pathlib import Path

from tests.support import ROOT, cli

BLOCK = re.compile(r"(?:`(?P<name>[\w.]+)`:\n\n```\w+|```console)\n(?P<text>.*?)```", re.DOTALL)


def follow(page):
    """Works in the current folder, and gives the subcommands that were run."""
    subcommands = set()
    for block in BLOCK.finditer((ROOT / "docs" / page).read_text(encoding="utf-8")):
        if block["name"]:
            Path(block["name"]).write_text(block["text"], encoding="utf-8")
            continue
        for session in block["text"].split("$ ime-ledger ")[1:]:
            command, *shown = session.splitlines()
            result = cli(*shlex.split(command))
            assert result.exit_code == any(line.startswith("Breaks:") for line in shown), command
            assert set(shown) - {"..."} <= set(result.stdout.splitlines()), result.stdout
            subcommands.add(command.split()[0])
    return subcommands

import re
import shlex
from typing import get_args

import pytest

from commands.access.access_log import AccessEventKind
from commands.access.roles import Role
from commands.presenting.lists import LISTS
from ledger.commands import MODELS
from ledger.rules.calls import CallState
from ledger.rules.flags import CODES
from ledger.rules.limits import LimitState
from projections.audit.approvals import ProposalState
from projections.compliance.tasks import TaskKind
from projections.market.calendar import Source
from tests.support import ROOT, cli

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL
    )


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def anchors(page):
    """The anchors that GitHub makes from a page's headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """Each link within the project, as its file and its anchor, which may be empty."""
    found = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose(page))
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_link_leads_to_a_file_and_a_heading(page):
    broken = [
        f"{target}#{anchor}"
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_the_readmes_commands_and_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("demo").exit_code == 0
    lines = [line for block in blocks("README.md", "sh") for line in block.splitlines()]
    commands = [line for line in lines if line.startswith("ime-ledger") and " serve" not in line]
    assert [cli(*shlex.split(line)[1:]).exit_code for line in commands] == [0] * 4
    for example in blocks("README.md", "python") + blocks("docs/integration/python.md", "python"):
        exec(example, {})


def codes_in_column(page, heading, column):
    """The words in backticks in one column of the tables whose first heading is `heading`."""
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    tables = re.findall(rf"^\| {re.escape(heading)} \|.*\n((?:\|.*\n)+)", text, re.MULTILINE)
    cells = [row.split("|")[column] for table in tables for row in table.splitlines()]
    return set(re.findall(r"`([a-z_-]+)", " ".join(cells)))


@pytest.mark.parametrize(
    ("page", "heading", "column", "codes"),
    [
        ("reference/queries.md", "On", 2, CODES.values()),
        ("reference/commands.md", "`type`", 1, MODELS),
        ("back-office/console.md", "`kind`", 1, get_args(TaskKind)),
        ("operations/serving.md", "`what`", 1, get_args(AccessEventKind)),
        ("operations/serving.md", "Role", 1, get_args(Role)),
    ],
    ids=["findings", "commands", "tasks", "access", "roles"],
)
def test_a_table_of_codes_has_exactly_those_of_the_source(page, heading, column, codes):
    assert codes_in_column(page, heading, column) == set(codes)


@pytest.mark.parametrize(
    ("page", "heading", "column", "codes"),
    [
        ("integration/api.md", "`GET /api/v1/…`", 1, [it.slug for it in LISTS.values()]),
        ("reference/queries.md", "Field", 2, [*get_args(CallState), *get_args(Source)]),
        ("compliance/compliance.md", "Query", 2, get_args(LimitState)),
        ("compliance/approvals.md", "Query", 2, get_args(ProposalState)),
    ],
    ids=["routes", "calls and calendar", "limits", "proposals"],
)
def test_a_table_of_fields_has_every_code_of_the_source(page, heading, column, codes):
    assert set(codes) - codes_in_column(page, heading, column) == set()

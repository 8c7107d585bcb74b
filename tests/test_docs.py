import json
import re
import shlex
import tomllib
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


def test_the_index_lists_every_page():
    index = ROOT / "docs" / "README.md"
    assert set(PAGES) - {target for target, _ in links(index)} <= {index, ROOT / "README.md"}


def test_the_glossary_gives_the_consoles_own_words():
    def strings(value):
        if isinstance(value, dict):
            return [text for part in value.values() for text in strings(part)]
        return [value]

    files = (ROOT / "ledger" / "wording").glob("*.toml")
    catalogue = str([strings(tomllib.loads(it.read_text(encoding="utf-8"))) for it in files])
    words = re.findall("«(.*?)»", prose(ROOT / "docs" / "glossary.md"))
    assert words
    assert [word for word in words if repr(word)[1:-1] not in catalogue] == []


def typed_in(page):
    """The arguments of each `ime-ledger` command in a page's blocks."""
    lines = "".join(blocks(page, "sh") + blocks(page, "console"))
    commands = re.findall(r"^(?:\$ )?ime-ledger ([^<>&\n]*)", lines, re.MULTILINE)
    return [shlex.split(command, comments=True) for command in commands]


def test_every_option_in_an_example_is_one_of_its_subcommand():
    unknown = []
    for page in PAGES:
        for arguments in typed_in(page):
            words = arguments[2:] if arguments[0] == "--db" else arguments
            subcommand = words[: 2 if words[0] == "token" else 1]
            usage = cli(*subcommand, "--help")
            assert usage.exit_code == 0, arguments
            known = re.findall(r"--[\w-]+", usage.stdout)
            unknown += [(page.name, it) for it in words if it.startswith("--") and it not in known]
    assert unknown == []


def test_every_command_in_an_example_is_well_formed():
    lines = [line for page in PAGES for line in "".join(blocks(page, "json")).splitlines()]
    commands = [json.loads(line) for line in lines if re.match(r' *{"type": "\w+", "id"', line)]
    assert commands
    for command in commands:
        MODELS[command["type"]].model_validate(command)


def test_the_examples_on_the_demo_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("demo").exit_code == 0
    examples = [it for page in PAGES for it in typed_in(page) if it[:2] == ["--db", "demo.db"]]
    assert examples
    for arguments in examples:
        result = cli(*arguments)
        is_refused_order = arguments[2] == "check" and result.exit_code == 1
        assert result.exit_code == 0 or is_refused_order, result.output


def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("demo").exit_code == 0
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
        ("reference/console.md", "`kind`", 1, get_args(TaskKind)),
        ("reference/access.md", "`what`", 1, get_args(AccessEventKind)),
        ("operations/serving.md", "Role", 1, get_args(Role)),
    ],
    ids=["findings", "commands", "tasks", "access", "roles"],
)
def test_a_table_of_codes_has_exactly_those_of_the_source(page, heading, column, codes):
    assert codes_in_column(page, heading, column) == set(codes)


@pytest.mark.parametrize(
    ("page", "heading", "column", "codes"),
    [
        ("reference/api.md", "`GET /api/v1/…`", 1, [it.slug for it in LISTS.values()]),
        ("reference/queries.md", "Field", 2, [*get_args(CallState), *get_args(Source)]),
        ("reference/limits.md", "Query", 2, get_args(LimitState)),
        ("reference/controls.md", "Query", 2, get_args(ProposalState)),
    ],
    ids=["routes", "calls and calendar", "limits", "proposals"],
)
def test_a_table_of_fields_has_every_code_of_the_source(page, heading, column, codes):
    assert set(codes) - codes_in_column(page, heading, column) == set()

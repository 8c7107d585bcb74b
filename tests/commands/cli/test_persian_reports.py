"""Reports, refusals of a command line and notices come in the chosen language."""

import logging
import re
import sys

import pytest

from commands.cli.program import program
from commands.cli.translation import run
from ledger.store.waiting import announce_wait
from tests.commands.web.broker import STORY
from tests.support import cli

PROSE = re.compile(r"\b[A-Za-z][a-z]+ [a-z]{2,}\b")


@pytest.fixture
def _story(desk, sqlite_db, monkeypatch, tmp_path):
    desk.books.apply(STORY)
    monkeypatch.setenv("IME_LEDGER_DB", sqlite_db)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def in_persian(monkeypatch):
    monkeypatch.setattr(logging.getLogger("ledger.store"), "filters", [])

    def status_of(line):
        arguments = [*line.split(), "--lang=fa"]
        monkeypatch.setattr(sys, "argv", ["ime-ledger", *arguments])
        with pytest.raises(SystemExit) as ended:
            run(program, arguments)
        return ended.value.code or 0

    return status_of


@pytest.mark.usefixtures("_story")
def test_the_audit_and_archive_subcommands_report_in_persian():
    for line in (
        "checkpoint --key k --output c",
        "verify --checkpoint c --public-key k.pub",
        "prove 1 --checkpoint c --output p",
        "backup copy.db",
        "export --output log",
        "restore log --db new.db",
        "rebuild",
    ):
        result = cli(*line.split(), "--lang", "fa")
        first = result.output.splitlines()[0]
        assert (result.exit_code, first.isascii(), PROSE.search(first)) == (0, False, None), line


@pytest.mark.usefixtures("_story")
def test_import_and_reconcile_report_in_persian(tmp_path):
    (tmp_path / "a.csv").write_text("account,name,kind,date\nZ9,Z,legal,1402/01/20\n")
    (tmp_path / "c.csv").write_text("account,cash\nZ9,5\n")
    refused = cli("import", "cash", "a.csv", "--lang", "fa")
    assert refused.stderr.startswith("چیزی")
    imported = cli("import", "accounts", "a.csv", "--lang", "fa").stdout.splitlines()
    assert not any(line.isascii() for line in imported if line)
    compared = cli("reconcile", "c.csv", "--partial", "--lang", "fa").stdout
    assert compared.startswith("وجه نقد در")
    assert compared.endswith("مغایرت‌ها: 1.\n")


@pytest.mark.parametrize(
    "line",
    [
        "acount",
        "account",
        "account A B",
        "account A B C",
        "accounts --jsn",
        "accounts --json=1",
        "import",
        "import prizes",
        "set-terms x",
        "serve --port x",
    ],
)
def test_a_wrong_command_line_is_refused_in_persian(in_persian, capsys, line):
    assert in_persian(line) == 2
    refusal = capsys.readouterr().err.splitlines()[-1]
    assert refusal.startswith("خطا: ")
    assert not PROSE.search(refusal)


@pytest.mark.usefixtures("_story")
def test_exit_statuses_are_kept_and_a_wait_is_told_in_persian(in_persian, caplog, tmp_path):
    (tmp_path / "c.csv").write_text("account,cash\nZ9,5\n")
    assert [in_persian(it) for it in ("accounts", "reconcile c.csv", "account Z9")] == [0, 1, 2]
    announce_wait("ledger.db")
    assert caplog.messages[-1].startswith("ledger.db در دست")

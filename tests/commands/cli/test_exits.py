"""Status 1 means that the answer is no, so no failure may end with it."""

import os
import subprocess
import sys

import click
import pytest

from commands import Ledger
from tests.support import ROOT, cli

PROGRAM = "from commands.cli import main; main()"

FAILURES = [
    (RuntimeError("odd \x1b[2J"), 70),
    (RecursionError(), 70),
    (MemoryError(), 70),
    (EOFError(), 70),
    (SystemExit(1), 70),
    (SystemExit("a library gave up"), 70),
    (click.FileError("terms.toml"), 2),
    (click.Abort(), 130),
    (KeyboardInterrupt(), 130),
    (BrokenPipeError(32, "Broken pipe"), 141),
]


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


def run(*arguments, before="", **streams):
    command = [sys.executable, "-c", before + PROGRAM, *arguments]
    return subprocess.run(command, cwd=ROOT, check=False, **{"stderr": subprocess.PIPE} | streams)


@pytest.mark.parametrize(("error", "status"), FAILURES, ids=repr)
def test_a_failure_in_a_subcommand_or_in_the_help_has_a_status_of_its_own(
    monkeypatch, error, status
):
    monkeypatch.setattr(Ledger, "check", raising(error))
    monkeypatch.setattr("commands.cli.program._Program.format_commands", raising(error))
    for result in (cli("check", "A1", "GB29OR02", "buy", 1, 1), cli("--help")):
        assert result.exit_code == status
        assert result.stderr.startswith("error: ") == (status != 141)
        assert not any(unwanted in result.stderr for unwanted in ("Traceback", "\x1b"))


def test_the_traceback_is_printed_on_request(monkeypatch):
    monkeypatch.setattr(Ledger, "accounts", raising(RuntimeError("odd")))
    assert "IME_LEDGER_TRACEBACK=1" in cli("accounts").stderr
    monkeypatch.setenv("IME_LEDGER_TRACEBACK", "1")
    assert "Traceback" in cli("accounts").stderr


def test_a_broken_installation_does_not_exit_1():
    done = run("verify", before="import sys; sys.modules['sqlalchemy'] = None; ")
    assert (done.returncode, b"sqlalchemy" in done.stderr) == (70, True)


@pytest.mark.parametrize(
    ("arguments", "stream", "status"),
    [
        (["terms", "GB"], "stdout", 141),
        (["--help"], "stdout", 141),
        (["apply", "missing.jsonl"], "stderr", 2),
        (["no-such-subcommand"], "stderr", 141),
    ],
)
def test_a_pipe_that_nobody_reads_ends_the_program_quietly(arguments, stream, status):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe:
        done = run(*arguments, **{stream: pipe})
    assert (done.returncode, done.stderr or b"") == (status, b"")


BAD_TOML = {
    "arrays": ("name = " + "[" * 5_000 + "]" * 5_000, "nested"),
    "inline tables": ("name = " + "{a = " * 5_000 + "1" + "}" * 5_000, "nested"),
    "dotted key": ("name" + ".a" * 3_000 + " = 1", "nested"),
    "quoted header": ("[name" + " . 'a'.\"b\"" * 1_500 + "]", "nested"),
    "a little of each": ("name = " + ("{a" + ".a" * 20 + " = ") * 100 + "1" + "}" * 100, "nested"),
    "long number": ("size = " + "9" * 5_000, "64 bits"),
    "long hexadecimal": ("name = 0x" + "f" * 5_000, "64 bits"),
}


@pytest.mark.parametrize(("content", "cause"), BAD_TOML.values(), ids=BAD_TOML)
def test_toml_past_the_limits_is_bad_input_in_every_reader(tmp_path, sqlite_db, content, cause):
    file = tmp_path / "odd.toml"
    file.write_text(content)
    for subcommand in (
        ["set-terms", file, "--from", "1403/07/01"],
        ["import", "cash", "bank.csv", "--mapping", file],
    ):
        result = cli(*subcommand, "--db", sqlite_db)
        assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr


@pytest.mark.parametrize("subcommand", ["apply", "restore"])
def test_a_closed_standard_input_is_bad_input(tmp_path, subcommand):
    done = run(subcommand, "-", "--db", tmp_path / "new.db", preexec_fn=lambda: os.close(0))
    assert (done.returncode, b"standard input is closed" in done.stderr) == (2, True)


@pytest.mark.parametrize("descriptor", [1, 2])
def test_a_closed_output_is_no_fault_of_the_program(tmp_path, descriptor):
    database = tmp_path / "ledger.db"
    policy = '{"type": "set_approvals", "id": "p", "at": "1402/01/20", "types": []}'
    cli("apply", "-", "--db", database, stdin=policy)
    done = run("export", "--db", database, preexec_fn=lambda: os.close(descriptor))
    assert done.returncode == 0


@pytest.mark.parametrize(("word", "kind"), [("cancel", "cancel"), ("close-day", "close_day")])
def test_a_type_of_command_typed_as_a_subcommand_is_sent_to_apply(word, kind):
    result = cli(word, "c12")
    assert result.exit_code == 2
    assert all(it in result.stderr for it in (f'"type": "{kind}"', "ime-ledger apply"))

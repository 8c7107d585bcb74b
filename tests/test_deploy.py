"""The files in deploy/. The units' own command lines run here, with their folders moved."""

import os
import re
import runpy
import shlex
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

from commands import Ledger
from tests.commands.audit.support import sql, tamper
from tests.support import ROOT, Desk

DEPLOY = ROOT / "deploy"
UNITS = sorted([*DEPLOY.glob("systemd/*.service"), *DEPLOY.glob("systemd/*.timer")])

pytestmark = pytest.mark.slow  # Each run of the nightly job starts five processes.


class Machine:
    """A folder that holds what docs/operations/service.md installs."""

    def __init__(self, root):
        self.root = root
        self.checkpoints = root / "var/lib/ime-ledger/checkpoints"
        self.keys = root / "var/lib/ime-ledger-key"
        self.backups = root / "var/backups/ime-ledger"
        for folder in (self.checkpoints, self.keys, self.backups):
            folder.mkdir(parents=True)
        settings = self.read(DEPLOY / "systemd/ime-ledger.env")
        self.environment = os.environ | dict(re.findall(r"^(\w+)=(.*)", settings, re.MULTILINE))

    @property
    def db(self):
        return self.environment["IME_LEDGER_DB"]

    def read(self, path):
        moved = {
            "/var/": f"{self.root}/var/",
            "/opt/ime-ledger/bin": str(Path(sys.executable).parent),
            "/opt/ime-ledger": str(DEPLOY),
        }
        return re.sub("|".join(moved), lambda it: moved[it[0]], path.read_text(encoding="utf-8"))

    def command(self, unit):
        return shlex.split(re.search("ExecStart=(.*)", self.read(DEPLOY / "systemd" / unit))[1])

    def nightly(self, *options):
        command = [*self.command("ime-ledger-nightly.service"), *options]
        return subprocess.run(command, env=self.environment, capture_output=True, check=False)

    def files(self):
        return {*self.checkpoints.iterdir(), *self.backups.iterdir()}

    def deposit(self, amount):
        deposit = {"type": "deposit", "id": f"d{amount}", "at": "1403/07/01 09:00"}
        with Ledger(self.db) as books:
            books.apply([deposit | {"account": "A", "amount": amount}])


def installed(root, db=None):
    machine = Machine(root)
    machine.environment["IME_LEDGER_DB"] = db or machine.db
    with Ledger(machine.db) as books:
        machine.token = books.init()
        Desk(books).open("A", "1403/07/01")
    machine.deposit(5)
    return machine


@pytest.fixture
def machine(tmp_path):
    return installed(tmp_path)


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
def test_systemd_accepts_the_units(machine):
    for unit in UNITS:
        (machine.root / unit.name).write_text(machine.read(unit))
    command = ["systemd-analyze", "verify", *(machine.root / unit.name for unit in UNITS)]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    # A misspelt setting is only a warning, so the output matters as well as the status.
    assert (result.returncode, re.findall(".*ime-ledger.*", result.stderr)) == (0, [])


def test_the_server_starts_and_shows_the_nightly_jobs_checkpoint(machine):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = str(free.getsockname()[1])
    command = [port if it == "8000" else it for it in machine.command("ime-ledger.service")]
    streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    headers = {"Authorization": f"Bearer {machine.token}", "Connection": "close"}
    with (
        subprocess.Popen(command, env=machine.environment, **streams) as server,
        httpx.Client(base_url=f"http://127.0.0.1:{port}", headers=headers, trust_env=False) as api,
    ):
        try:
            assert any("running on http://127.0.0.1" in line for line in server.stderr)
            assert api.get("/api/v1/health").json() == {"status": "ok"}
            assert "checkpoint" in {task["kind"] for task in api.get("/api/v1/today").json()}
            assert machine.nightly().returncode == 0
            assert "checkpoint" not in {task["kind"] for task in api.get("/api/v1/today").json()}
        finally:
            server.terminate()
            server.communicate(timeout=60)


def test_each_night_adds_a_checkpoint_and_a_backup_and_keeps_the_latest(tmp_path, db):
    machine = installed(tmp_path, db)
    older = [machine.backups / f"ledger-2020010{day}T000000Z.db" for day in (1, 2)]
    by_hand = machine.backups / "ledger-before-the-upgrade.db"
    for path in (*older, by_hand):
        path.touch()
    assert machine.nightly().returncode == 0
    assert all(path.exists() for path in older)
    machine.deposit(70)
    assert machine.nightly("--keep", "3").returncode == 0

    kept, first, second, other = sorted(machine.backups.iterdir())
    assert (kept, other) == (older[1], by_hand)
    assert len(list(machine.checkpoints.iterdir())) == 2
    for backup, cash in (first, 5), (second, 75):
        with Ledger(str(backup)) as books:
            assert books.account("A").cash == cash


def change_an_event(machine):
    tamper(machine.db, "UPDATE events SET actor = 'someone else' WHERE sequence = 2")


def cut_the_log_and_rebuild(machine):
    tamper(machine.db, "DELETE FROM events WHERE sequence = 2")
    with Ledger(machine.db) as books:
        books.rebuild()


def change_a_projection(machine):
    sql(machine.db, "DELETE FROM entries")


def lose_the_ledger(machine):
    Path(machine.db).unlink()


def lose_the_key(machine):
    (machine.keys / "signing.key").unlink()


def lose_the_checkpoints(machine):
    for path in machine.checkpoints.iterdir():
        path.unlink()


@pytest.mark.parametrize(
    ("damage", "status"),
    [
        (change_an_event, 1),
        (cut_the_log_and_rebuild, 1),
        (change_a_projection, 1),
        (lose_the_ledger, 2),
        (lose_the_key, 2),
        (lose_the_checkpoints, 2),
    ],
)
def test_a_failed_night_signs_nothing_and_deletes_no_backup(machine, damage, status):
    assert machine.nightly().returncode == 0
    damage(machine)
    before = machine.files()
    result = machine.nightly("--keep", "1")
    assert (result.returncode, machine.files()) == (status, before)
    assert b"FAILED" in result.stderr


def test_a_damaged_copy_does_not_get_the_name_of_a_backup(machine, monkeypatch):
    def run_and_damage_the_copy(command, **options):
        result = run(command, env=machine.environment, **options)
        if command[1] == "backup":
            tamper(str(command[2]), "DELETE FROM events WHERE sequence = 1")
        return result

    run, good = subprocess.run, machine.backups / "ledger-20200101T000000Z.db"
    good.touch()
    nightly = runpy.run_path(DEPLOY / "nightly.py")["nightly"]
    monkeypatch.setattr(subprocess, "run", run_and_damage_the_copy)
    with pytest.raises(SystemExit, match="1"):
        nightly(machine.keys / "signing.key", machine.checkpoints, machine.backups, keep=1)
    assert [it.suffix for it in sorted(machine.backups.iterdir())] == [".db", ".unverified"]
    assert good.exists()


def test_a_missing_backup_folder_is_reported_and_not_created(machine):
    machine.backups.rmdir()
    result = machine.nightly()
    assert (result.returncode, machine.backups.exists()) == (2, False)
    assert b"is not a folder" in result.stderr


@pytest.mark.parametrize(
    ("script", "unit"),
    [("serve.cmd", "ime-ledger.service"), ("nightly.cmd", "ime-ledger-nightly.service")],
)
def test_the_windows_scripts_pass_the_same_options_as_the_units(script, unit):
    windows, linux = (
        re.findall(r" --\w+", (DEPLOY / path).read_text(encoding="utf-8"))
        for path in (f"windows/{script}", f"systemd/{unit}")
    )
    assert windows == linux

"""A statement for every account."""

import io
import re
from zipfile import ZipFile

import pytest

from commands import InputError
from commands.presenting.statement_files import write_statements
from tests.commands.presenting.files import rows_of
from tests.commands.web.broker import CUSTOMER, STRANGER, WHALE, command, deposit
from tests.support import cli, cli_json

PERIOD = {"since": "1402/01/21", "at": "1402/02/31"}
AWKWARD = [
    "..",
    "a/b",
    "a_b",
    "A_B",
    "a\\b",
    "CON",
    "A1",
    "a1",
    "علی",
    "رضا",
    "a:b",
    "x" * 64,
    "x" * 63,
]


def test_every_code_gets_a_safe_name_of_its_own(served, tmp_path):
    served.apply(
        command("open_account", f"o{it}", account=it, name="N", kind="legal") for it in AWKWARD
    )
    files = write_statements(served, folder := tmp_path / "out", **PERIOD)
    assert set(files) == {*AWKWARD, CUSTOMER, STRANGER, WHALE}
    assert set(files.values()) == set(folder.iterdir())
    assert len({path.name.casefold() for path in files.values()}) == len(files)
    for account, path in files.items():
        assert re.fullmatch(r"statement-[\w.-]+-14020231\.xlsx", path.name, re.ASCII)
        assert ["Account", account] in rows_of(path.read_bytes(), "xlsx")


def test_every_entry_point_gives_each_accounts_own_statement(served, location, api, tmp_path):
    asked = ["--from", PERIOD["since"], "--to", PERIOD["at"], "--lang", "fa", "--db", location]
    written = cli_json("statements", *asked, "--format", "csv", "--output", tmp_path / "out")
    query = {"from": PERIOD["since"], "at": PERIOD["at"], "lang": "fa", "format": "csv"}
    archive = ZipFile(io.BytesIO(api["auditor"].get("/statements", params=query).content))
    assert list(written["files"]) == [CUSTOMER, STRANGER, WHALE]
    for (account, path), name in zip(written["files"].items(), archive.namelist(), strict=True):
        alone = cli("statement", account, *asked, "--format", "csv").stdout_bytes
        assert (tmp_path / path).read_bytes() == archive.read(name) == alone


def test_what_is_recorded_meanwhile_is_in_none_of_them(served, tmp_path):
    def recording(accounts, count, _label):
        assert count == 3
        for account in accounts:
            served.apply([deposit(f"meanwhile-{account}", 777_777, account)])
            yield account

    known = served.sequence()
    for path in write_statements(served, tmp_path / "out", progress=recording).values():
        rows = rows_of(path.read_bytes(), "xlsx")
        assert ["As known at position", known] in rows
        assert not any(777_777 in row for row in rows)
    assert served.sequence() == known + 3


def test_an_interrupted_run_leaves_nothing(served, tmp_path):
    def interrupted(accounts, _count, _label):
        yield from list(accounts)[:2]
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_statements(served, tmp_path / "out", progress=interrupted)
    assert not (tmp_path / "out").exists()


def test_no_file_is_replaced(served, tmp_path):
    (folder := tmp_path / "out").mkdir()
    (kept := folder / f"statement-{WHALE}-14020231.xlsx").write_text("mine")
    with pytest.raises(InputError, match="exists"):
        write_statements(served, folder, **PERIOD)
    assert (list(folder.iterdir()), kept.read_text()) == ([kept], "mine")

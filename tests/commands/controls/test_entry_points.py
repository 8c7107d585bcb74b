import json

import pytest

from tests.commands.approvals.shorthand import approve, policy
from tests.commands.controls.shorthand import CASES, backdated, lock, pay, restated
from tests.support import cli, cli_json

BANK_FILE = "account,date,time,amount,kind\nB,1403/07/02,09:00,700,deposit\n"


@pytest.fixture
def db(plain, sqlite_db):
    plain.apply([lock(reason="statements sent")])
    return "--db", sqlite_db


def test_apply_takes_a_reason_for_the_whole_batch(db):
    file = CASES / "backdated-cash.jsonl"
    refused = cli(*db, "apply", file)
    assert (refused.exit_code, "--restate REASON" in refused.stderr) == (2, True)
    assert cli_json(*db, "apply", file, "--restate", "wrong customer")["applied"] == 2
    rows = cli_json(*db, "backdated", "--from", "1403/07/02")
    assert [(it["command_id"], it["restate"]) for it in rows] == [
        ("w", "wrong customer"),
        ("d", "wrong customer"),
    ]
    assert [it["account"] for it in cli_json(*db, "restatements")] == ["A", "B"]
    assert "statements sent" in cli(*db, "locks").stdout
    assert "دلیل تجدید ارائه" in cli("--lang", "fa", *db, "backdated").stdout


def test_import_takes_one_too(db, plain, tmp_path):
    (file := tmp_path / "bank.csv").write_text(BANK_FILE)
    refused = cli(*db, "import", "cash", file)
    assert (refused.exit_code, "--restate REASON" in refused.stderr) == (2, True)
    assert cli_json(*db, "import", "cash", file, "--restate", "late file")["applied"] == 1
    assert ([it.restate for it in plain.backdated()], restated(plain)) == (["late file"], ["B"])
    assert cli_json(*db, "import", "cash", file)["duplicates"] == 1


def test_verify_counts_what_was_backdated_since_the_checkpoint(db, plain, tmp_path):
    plain.apply([pay("deposit", "before", 1, at="1403/07/02 10:00")], restate="slip")
    plain.checkpoint(tmp_path / "key", tmp_path / "signed")
    plain.apply([pay("deposit", "since", 2, at="1403/07/02 10:00")], restate="slip")
    check = (
        *db,
        "verify",
        "--checkpoint",
        tmp_path / "signed",
        "--public-key",
        tmp_path / "key.pub",
    )
    assert (cli_json(*check)["backdated"], len(backdated(plain))) == (1, 2)
    assert "Backdated commands since the checkpoint: 1." in cli(*check).stdout


def test_the_log_says_that_people_outside_the_server_named_themselves(db, plain):
    plain.apply([policy("on", "deposit")])
    plain.apply([pay("deposit", "d", 1)])
    cli(*db, "apply", "-", "--actor", "bob", stdin=json.dumps(approve("d")))
    [row] = cli_json(*db, "proposals")
    assert (row["proposer_identified_by"], row["decider_identified_by"]) == ("self", "self")

"""Every release must pass these on the files in `1/`, which are never to be made again.

A failure here means that ledgers in use would break. The answers are those of tests/examples, and
for the account OTHER those of the rules: 3,000,000 in, 500,000 in and cancelled, 1,000,000 out and
a charge of 25,000 leave 1,975,000. Ten GB carried in at 19,850,000 lose 300,000 at a mark of
19,820,000 and 500,000 at a close of 19,800,000, and each needs 3,000,000 + 100,000 of margin.
"""

import json
import re
import shutil
from hashlib import sha256
from pathlib import Path

import pytest

from commands import Ledger
from ledger.events import EVENT_TYPES
from tests.commands.audit.support import (
    FIXTURE,
    deposit,
    log_of,
    read_lines,
    sql,
    succeeds,
    verdict,
)
from tests.support import ROOT

KEY = ("--public-key", FIXTURE / "signer.key.pub")
EVENTS = read_lines(FIXTURE / "log.jsonl")


@pytest.fixture
def copy(sqlite_db):
    return str(shutil.copy(FIXTURE / "ledger.db", sqlite_db))


def assert_gives_its_answers(db):
    with Ledger(db) as books:
        for expected in read_lines(FIXTURE / "answers.jsonl"):
            when = {"at": expected.pop("at"), "known_seq": expected.pop("known_seq", None)}
            found = books.account(expected["account"], **when)
            assert {field: getattr(found, field) for field in expected} == expected
    assert verdict(db, "--checkpoint", FIXTURE, *KEY)["signed_events"] == len(EVENTS)


def test_the_database_gives_its_answers_and_matches_its_checkpoints(copy):
    assert_gives_its_answers(copy)


def test_it_verifies_untouched_and_is_left_so(copy):
    found = verdict(copy, "--checkpoint", FIXTURE, *KEY)
    assert (found["ok"], found["signed_events"]) == (True, len(EVENTS))
    assert found["needs_rebuild"]
    assert "earlier release" in succeeds("verify", "--db", copy)
    assert Path(copy).read_bytes() == (FIXTURE / "ledger.db").read_bytes()


def test_untouched_it_still_shows_a_cut_tail(copy):
    sql(copy, "UPDATE projection_state SET sequence = sequence + 1")
    assert not verdict(copy)["ok"]


def test_it_does_so_when_its_projections_are_of_another_layout(copy):
    log = log_of(copy)
    sql(copy, "UPDATE projection_state SET layout = 0")
    sql(copy, "ALTER TABLE entries RENAME COLUMN cash TO money")
    assert_gives_its_answers(copy)
    assert log_of(copy) == log


def test_its_export_restores_on_either_kind_of_database(db):
    succeeds("restore", FIXTURE / "log.jsonl", "--db", db)
    assert_gives_its_answers(db)


def test_it_still_exports_the_same_bytes(copy):
    assert succeeds("export", "--db", copy) == (FIXTURE / "log.jsonl").read_text()


def test_its_commands_are_still_known_as_duplicates_and_it_takes_new_ones(copy):
    commands = read_lines(FIXTURE / "commands.jsonl")
    with Ledger(copy) as books:
        applied = books.apply([*commands, deposit("new")])
    assert (applied.duplicates, applied.applied) == (len(commands), 1)
    assert verdict(copy, "--checkpoint", FIXTURE, *KEY)["ok"]


@pytest.mark.parametrize("name", ["inclusion.proof", "consistency.proof"])
def test_its_proofs_still_check(name):
    held = FIXTURE / "later.checkpoint"
    assert succeeds("check-proof", FIXTURE / name, *KEY, "--checkpoint", held).startswith("OK")


def test_the_fixtures_hold_every_topic_and_the_manual_lists_each():
    """A new topic needs a new folder beside `1/`."""
    logs = FIXTURE.parent.glob("*/log.jsonl")
    assert {event["topic"] for log in logs for event in read_lines(log)} == set(EVENT_TYPES)
    manual = (ROOT / "docs" / "reference/format.md").read_text(encoding="utf-8").splitlines()
    [lot] = [line for line in manual if line.startswith("A lot is")]
    for topic, event_type in EVENT_TYPES.items():
        [row] = [line for line in manual if line.startswith(f"| `{topic}` |")]
        described = row + lot if "The lot" in row else row
        assert set(event_type.model_fields) <= {"flags", *re.findall(r"`(\w+)\??`", described)}


def test_the_manuals_recipe_gives_the_hashes_and_the_root():
    """Written from docs/reference/format.md and RFC 9162, with none of the ledger's code."""

    def root(leaves):
        if len(leaves) == 1:
            return sha256(b"\x00" + leaves[0]).digest()
        split = max(2**power for power in range(63) if 2**power < len(leaves))
        return sha256(b"\x01" + root(leaves[:split]) + root(leaves[split:])).digest()

    envelope = ("sequence", "stream", "version", "topic", "schema_version", "effective_at")
    envelope += ("recorded_at", "actor", "command_id", "command_digest")
    hashes = [bytes(32)]
    for event in EVENTS:
        lines = "".join(f"{'' if event[name] is None else event[name]}\n" for name in envelope)
        hashed = hashes[-1] + bytes.fromhex(event["salt"]) + (lines + event["state"]).encode()
        hashes.append(sha256(hashed).digest())
    assert [each.hex() for each in hashes[1:]] == [event["hash"] for event in EVENTS]
    assert root(hashes[1:]).hex() == json.loads((FIXTURE / "later.checkpoint").read_text())["root"]

"""Every release must pass these on `1-resumed-cancellation/`, which is never to be made again.

One batch cancelled some terms (event 12) and then a fill that rested on them (13). The release
that wrote it then withdrew the margin of those terms (14 and 15) under the first cancellation.
"""

import pytest

from tests.commands.audit.support import FIXTURE, forge, log_of, succeeds, verdict

LOG = FIXTURE.with_name("1-resumed-cancellation") / "log.jsonl"


@pytest.fixture
def restored(sqlite_db):
    succeeds("restore", LOG, "--db", sqlite_db)
    return sqlite_db


def test_it_verifies_and_exports_the_same_bytes(restored):
    assert verdict(restored)["ok"]
    assert succeeds("export", "--db", restored) == LOG.read_text()


@pytest.mark.parametrize(
    "change",
    [
        {"command_id": "x-first"},  # a cancellation of an earlier batch
        {"command_id": "second"},  # no cancellation
        {"command_id": "unknown"},
        {"actor": "someone else"},
        {"topic": "cash.deposited"},
        {"recorded_at": 1},
    ],
    ids=str,
)
def test_no_other_event_may_resume_a_command(restored, change):
    if "recorded_at" in change:
        change = {"recorded_at": log_of(restored)[13].recorded_at + change["recorded_at"]}
    forge(restored, 14, **change)
    assert "event 14 neither starts a command" in str(verdict(restored))

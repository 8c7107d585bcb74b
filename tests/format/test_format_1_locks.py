"""Every release must pass this on `1-locks/`, which is never to be made again.

The books are locked through 1403/07/04, and effects over 500,000,000 wait. B withdrew 400,000,000,
and 200,000,000 more still waits. An approved deposit in the locked period met A's overdue call.
"""

from datetime import timedelta

from freezegun import freeze_time

from tests.commands.audit.support import FIXTURE, succeeds
from tests.commands.controls.shorthand import pay, waits

LOG = FIXTURE.with_name("1-locks") / "log.jsonl"


def test_the_lock_the_reason_the_flag_and_the_effects_keep_their_meaning(books, db):
    books.restore(LOG)
    assert succeeds("export", "--db", db) == LOG.read_text()
    assert [(it.reason, it.is_in_force) for it in books.locks()] == [("statements sent", True)]
    assert [it.restate for it in books.backdated()] == ["the slip came late"]
    assert [it.command_id for it in books.findings(code="call_restated")] == ["late"]
    assert books.account("B").reserved == 200_000_000
    with freeze_time(books.proposals()[-1].proposed_at + timedelta(seconds=1)):
        assert waits(books, pay("deposit", "over", 101))
        assert not waits(books, pay("deposit", "within", 100))

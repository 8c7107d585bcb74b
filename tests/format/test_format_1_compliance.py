"""Every release must pass this on `1-compliance/`, which is never to be made again."""

from commands import Ledger
from ledger.times import format_time
from tests.commands.audit.support import FIXTURE, succeeds

LOG = FIXTURE.with_name("1-compliance") / "log.jsonl"


def test_a_notice_a_liquidation_and_a_review_keep_their_meaning_and_their_bytes(db):
    succeeds("restore", LOG, "--db", db)
    with Ledger(db) as books:
        [call] = books.margin_calls()
        [finding] = books.findings(code="tick")
    assert (format_time(call.notified_at), call.liquidated) == ("1403/07/02 20:00:00", 4)
    assert (finding.reviewed_by, finding.review_note) == ("officer", "A typing slip")
    assert succeeds("export", "--db", db) == LOG.read_text()

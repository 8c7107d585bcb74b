"""Every release must pass these on `1-effective-order/`, which is never to be made again.

Terms, amendments, a name and a discount were each given twice, the second time with an earlier
time or with a date alone. The last day, 09/04, was priced at 19,700,000 before it was closed. A
holds one contract from 19,600,000. B was closed after two movements that were then cancelled.
"""

import pytest

from commands import Ledger
from tests.commands.audit.support import FIXTURE, succeeds
from tests.model.mistakes.answers import assert_sound
from tests.model.mistakes.cancelling import cancellation
from tests.support import connection_of

LOG = FIXTURE.with_name("1-effective-order") / "log.jsonl"
DAY = "1403/09/04"


@pytest.fixture
def restored(sqlite_db):
    with Ledger(sqlite_db) as books:
        books.restore(LOG)
        yield books
        assert_sound(books)


def test_it_exports_the_same_bytes(db):
    succeeds("restore", LOG, "--db", db)
    assert succeeds("export", "--db", db) == LOG.read_text()


def test_ranked_terms_and_amendments_go_by_their_times_and_not_by_their_order(restored):
    terms = connection_of(restored).read(lambda view: view.market.terms("GB"), {})
    assert (terms.tick, terms.margin.lag) == (1_000, 3)


def test_a_date_alone_follows_that_days_earlier_change(restored):
    names = [restored.account("A", at=f"{DAY} {it}").name for it in ("13:59", "14:00")]
    assert names == ["Customer A", "Second"]


def test_a_moved_price_is_settled_once_at_the_late_close(restored):
    times = (f"{DAY} 19:29", f"{DAY} 19:30", None)
    assert [restored.account("A", at=it).cash for it in times] == [0, 100_000, 100_000]


def test_a_moved_closure_holds_from_the_days_start_until_it_is_cancelled(restored):
    assert restored.account("B", at=f"{DAY} 00:00").account_status == "closed"
    restored.apply([cancellation("closure")])
    assert restored.account("B").account_status == "active"

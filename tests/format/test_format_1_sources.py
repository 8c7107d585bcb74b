"""Every release must pass this on `1-sources/`, which is never to be made again.

A noon file gave 1, 20 and 300. An evening file repeated 1 and 300, replaced 20 with 50, and added
4,000. The noon file was then cancelled.
"""

from tests.commands.approvals.shorthand import cancel
from tests.commands.audit.support import FIXTURE, succeeds

LOG = FIXTURE.with_name("1-sources") / "log.jsonl"


def test_the_retained_facts_go_with_their_last_source(books, db):
    books.restore(LOG)
    assert succeeds("export", "--db", db) == LOG.read_text()
    assert books.account("A").cash == 4_351
    _, evening = (it.command_id for it in books.events() if it.topic == "file.imported")
    books.apply([cancel(evening)])
    assert books.account("A").cash == 0

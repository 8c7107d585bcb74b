from ledger.events.fills import TradeRecorded
from ledger.events.retractions import EventCancelled
from ledger.holdings import Entry, Holdings
from ledger.postings import BANK

FILL = TradeRecorded(
    symbol="GC0494", quantity=-2, price=90, size=10, broker_fee=32, exchange_fee=20, regulator_fee=8
)
STORED = (
    b'{"event":7,"target":"t","reason":"r","requested_at":1,'
    b'"undone":[["trade","GC0494",90,-2,-1800,1,-60,0,0,32,20,8,0]]}'
)


def test_the_customer_takes_the_other_side_of_the_postings():
    [entry] = FILL.entries()
    assert entry.postings == {"fees:broker": 32, "fees:exchange": 20, "fees:regulator": 8}
    assert (entry.cash, entry.fees) == (-60, 60)


def test_an_entry_and_its_reversal_leave_nothing():
    [entry], holdings = FILL.entries(), Holdings()
    holdings.add(entry)
    holdings.add(entry.negated("cancellation"))
    assert holdings.to_json() == "[0,[0,0,0,0,0,0],[]]"


def test_an_entry_is_stored_as_a_flat_row():
    event = EventCancelled(event=7, target="t", reason="r", requested_at=1, undone=FILL.entries())
    assert event.model_dump_json(exclude_defaults=True).encode() == STORED
    assert EventCancelled.model_validate_json(STORED) == event


def test_a_row_stored_before_a_book_was_added_is_read():
    row = ("deposit", "", 0, 0, 0, 0, 5, 0, -5)
    assert Entry.from_row(row) == Entry("deposit", postings={BANK: -5})

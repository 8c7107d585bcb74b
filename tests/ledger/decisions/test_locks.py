import pytest

from ledger.decisions.locks import reach_needs_approval, require_reason
from ledger.errors import InputError
from ledger.events.approvals import PolicySet
from ledger.rules.locks import NEVER, ClosedBooks, reach_of
from ledger.times import FOREVER, parse_since, parse_until
from tests.ledger.decisions.in_memory import PRICE


def reach(books, kind, at, **fields):
    before = len(books.log)
    books.do(kind, at, **fields)
    return reach_of(books.log[before:], lambda positions: [books.log[it - 1] for it in positions])


def test_the_books_are_closed_until_the_later_of_the_close_and_the_lock(books):
    assert ClosedBooks.of(books.market).until == NEVER
    books.do("lock_period", "07/02 08:00", through="1403/07/01")
    assert ClosedBooks.of(books.market).until == parse_until("1403/07/01")
    books.close("07/02", PRICE)
    assert ClosedBooks.of(books.market).until == parse_since("1403/07/02 19:30")


def test_a_cancellation_reaches_as_far_as_its_target(books):
    first = parse_since("1403/07/02")
    assert reach(books, "set_calendar", "07/09", closed=["1403/07/02"]) == first
    assert reach(books, "cancel", "07/10 08:00", target=books.last_id, reason="r") == first


def test_a_lock_reaches_nothing_but_its_cancellation_does(books):
    assert reach(books, "lock_period", "07/09", through="1403/07/02") == FOREVER
    cancelled = reach(books, "cancel", "07/10 08:00", target=books.last_id, reason="r")
    assert cancelled == parse_since("1403/07/02")


def test_a_reason_is_needed_up_to_the_locks_last_instant():
    end = parse_until("1403/07/01")
    closed = ClosedBooks(last_close=FOREVER, locked_until=end)
    require_reason(closed, end + 1, None)
    require_reason(closed, end, "why")
    with pytest.raises(InputError):
        require_reason(closed, end, None)


def test_reaching_a_lock_needs_approval_under_any_policy_and_reaching_a_close_does_not():
    closed, policy = ClosedBooks(last_close=20, locked_until=10), PolicySet(withdrawals_over=5)
    assert reach_needs_approval(closed, 10, policy)
    assert not reach_needs_approval(closed, 11, policy)
    assert not reach_needs_approval(closed, 10, None)

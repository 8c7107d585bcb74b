import pytest

from ledger.rules.locks import LockSpan, locks_awaiting_acceptance

FIRST = LockSpan(until=30, sequence=1, cancelled_at=None)


@pytest.mark.parametrize(
    ("until", "cancelled_at", "is_accepted"),
    [(30, None, True), (31, None, True), (29, None, False), (31, 3, False)],
)
def test_only_a_standing_lock_that_goes_as_far_accepts_a_change(until, cancelled_at, is_accepted):
    later = LockSpan(until, 2, cancelled_at)
    expected = [later] if is_accepted else [later, FIRST]
    assert list(locks_awaiting_acceptance([FIRST, later])) == expected


def test_cancelling_a_lock_does_not_accept_the_changes_made_under_it():
    cancelled = FIRST._replace(cancelled_at=2)
    assert list(locks_awaiting_acceptance([cancelled])) == [cancelled]

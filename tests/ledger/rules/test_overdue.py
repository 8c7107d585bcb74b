import pytest

from ledger.rules.calls import CallTimes, is_less_overdue

NOW = 100


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ((10, None), (10, 5), True),
        ((10, None), (10, 50), True),
        ((10, 50), (10, 10), True),
        ((10, None), (20, None), True),
        ((10, None), (200, None), True),
        ((10, None), (10, None), False),
        ((10, 50), (10, None), False),
        ((10, 50), (5, 50), False),
        ((10, 10), (10, 5), False),
        ((100, None), (100, 5), False),
    ],
)
def test_a_call_is_less_overdue_if_any_overdue_moment_is_gone(old, new, expected):
    """Each pair is a deadline, and when the call was met."""
    was, now = (CallTimes("A", 1, 0, *it) for it in (old, new))
    assert is_less_overdue(was, now, NOW) is expected

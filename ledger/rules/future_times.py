"""A command records what has happened, so its time cannot be in the future."""

from ledger.errors import InputError
from ledger.times import MINUTE, Instant, datetime_of

_CLOCK_SKEW = 5 * MINUTE


def latest_time_allowed(now: Instant) -> Instant:
    """The sender's clock may be a little ahead of the ledger's."""
    return now + _CLOCK_SKEW


def future_time_error(at: Instant, now: Instant) -> InputError:
    return InputError("batch.in_the_future", field="at", at=datetime_of(at), now=datetime_of(now))

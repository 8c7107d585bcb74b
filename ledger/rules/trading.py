"""When a symbol trades, and at what prices."""

from datetime import date
from typing import NamedTuple

from ledger.calendar import THURSDAY
from ledger.series import Listing
from ledger.terms import Terms
from ledger.times import MINUTE, Instant, end_of, instant_on, start_of

PRE_OPENING = 30 * MINUTE


class Span(NamedTuple):
    """A range with both ends included."""

    first: int
    last: int


def trading_hours(terms: Terms, listing: Listing, day: date) -> Span:
    """Unknown hours are taken as the whole day, so that they flag nothing."""
    if terms.hours is None:
        return Span(start_of(day), end_of(day))
    if day == listing.last_day:
        opens, closes = terms.hours.last_day
    elif day.weekday() == THURSDAY:
        opens, closes = terms.hours.thursday
    else:
        opens, closes = terms.hours.weekday
    return Span(instant_on(day, opens), instant_on(day, closes))


def price_band(terms: Terms, base: int) -> Span | None:
    """The band around `base`, rounded inward to the tick."""
    if terms.band is None:
        return None
    reach, tick = base * terms.band, terms.tick
    return Span(-((reach - base) // tick) * tick, (base + reach) // tick * tick)


def moves_past_band(terms: Terms, previous: int, price: int) -> bool:
    return terms.band is not None and abs(price - previous) > previous * terms.band


def is_halted(failed_auction_at: Instant, hours: Span, at: Instant) -> bool:
    """After an auction without a trade, only a later day's pre-opening takes orders."""
    return failed_auction_at >= hours.first or at >= hours.first + PRE_OPENING

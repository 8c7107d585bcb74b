"""Every series of facts that the ledger keeps, with what its key names."""

from datetime import date
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from ledger.facts import Fact, Series
from ledger.terms import Amendment, terms_from_json
from ledger.times import Instant, start_of

AccountStatus = Literal["active", "closing_only", "frozen", "closed"]


class ListedDays(NamedTuple):
    first_day: date
    last_day: date


class Listing(NamedTuple):
    edition: str
    first_day: date
    last_day: date


class Settlement(NamedTuple):
    price: int
    published: bool


class MarginFigure(NamedTuple):
    """The formula's result at a close. `streak` counts closes above (+) or below (-) the margin."""

    figure: int
    streak: int


class PublishedMargin(NamedTuple):
    initial: int | None
    additional: int


class Reservation(NamedTuple):
    """A withdrawal that waits in the proposal at the position `proposal`."""

    proposal: int
    command_id: str
    account: str
    at: Instant
    amount: int


class Delivery(NamedTuple):
    final_price: int
    spot: int


def _listed_days(value: Any) -> ListedDays:
    return ListedDays._make(map(date.fromisoformat, value))


def _reservations(rows: Any) -> list[Reservation]:
    return list(map(Reservation._make, rows))


def _as_it_is(value: Any) -> Any:
    return value


# The market
TERMS = Series("terms", terms_from_json)  # edition
TERMS_AMENDMENT = Series("terms_amendment", Amendment.model_validate)  # edition
HOLIDAYS: Series[list[str]] = Series("holidays", list)  # Gregorian year
DAY_IS_OPEN = Series("day_is_open", bool)  # ISO day
LISTING = Series("listing", _listed_days, takes_dates_alone=True)  # symbol
EDITION = Series("edition", str, takes_dates_alone=True)  # symbol; only where a listing names it
AUCTION: Series[int | None] = Series("auction", _as_it_is)  # symbol
CLOSE = Series("close", date.fromisoformat)  # no key
SETTLEMENT = Series("settlement", Settlement._make)  # symbol
PRICE_REVIEW = Series("price_review", int)  # symbol
OPEN_INTEREST = Series("open_interest", int)  # symbol
DELIVERY = Series("delivery", Delivery._make)  # symbol
MARGIN_FIGURE = Series("margin_figure", MarginFigure._make)  # product
FORMULA_MARGIN = Series("formula_margin", int)  # product
PUBLISHED_MARGIN = Series("published_margin", PublishedMargin._make)  # product
MINTED = Series("minted", int)  # product
LOCK = Series("lock", date.fromisoformat)  # no key; at the end of the last locked day
LAYOUT = Series("layout", bool)  # kind of file and name; the event holds the layout
RESERVED = Series("reserved", _reservations)  # no key; every withdrawal that waits for approval

# One customer
PROFILE: Series[Any] = Series("profile", _as_it_is, takes_dates_alone=True)  # an amended field
OPENED = Series("opened", bool)  # no key; at the time to which the opening was moved
ACCOUNT_STATUS: Series[AccountStatus] = Series(  # no key
    "account_status", _as_it_is, takes_dates_alone=True
)
DISCOUNT = Series("discount", Fraction, takes_dates_alone=True)  # no key
TRANSFERRED_OUT = Series("transferred_out", int)  # symbol
LIMIT = Series("limit", int)  # symbol
HEDGE = Series("hedge", int)  # see `hedge_key`
NOTICE = Series("notice", int)  # symbol
CERTIFICATES_COUNTED = Series("certificates_counted", int)  # product
CERTIFICATES_MOVED = Series("certificates_moved", int)  # product


def reach_of_fact(fact: Fact) -> Instant:
    """The earliest time that a fact changes. One about a calendar day changes that day too."""
    if fact.series == DAY_IS_OPEN.name:
        return min(fact.at, start_of(date.fromisoformat(fact.key)))
    return fact.at


def hedge_key(symbol: str, instrument: str, side: str) -> str:
    return f"{symbol} {side} {instrument}"

"""Events of the market: what the exchange publishes, and what the ledger derives from it."""

from collections.abc import Iterable
from typing import Literal

from ledger import series
from ledger.events.base import Announcement, Derived, Event, MayLackTime, RemedyDetails
from ledger.facts import Fact, Series
from ledger.models import Date, Frozen
from ledger.rules.settlement import DayTape
from ledger.terms import Amendment, Terms
from ledger.times import BEGINNING, Instant, format_day


class TermsSet(Announcement):
    TOPIC = "terms.set"

    terms: Terms
    since: Instant

    @property
    def is_derived(self) -> bool:
        """Built-in terms stay even if the command that first needed them is cancelled."""
        return self.since == BEGINNING

    def facts(self, at: Instant) -> Iterable[Fact]:
        edition, terms = self.terms.edition_name, self.terms.model_dump_json()
        yield series.TERMS.fact(edition, self.since, terms, announced_at=at)


class TermsAmended(Announcement):
    TOPIC = "terms.amended"

    edition: str
    amendment: Amendment
    since: Instant

    def facts(self, at: Instant) -> Iterable[Fact]:
        amendment = self.amendment.model_dump(mode="json", exclude_none=True)
        yield series.TERMS_AMENDMENT.fact(self.edition, self.since, amendment, announced_at=at)


class HolidaysAdopted(Derived):
    """A Gregorian year's official holidays, recorded so that a newer table alters no answer."""

    TOPIC = "calendar.holidays_adopted"

    year: int
    days: tuple[Date, ...]

    def facts(self, at: Instant) -> Iterable[Fact]:
        yield series.HOLIDAYS.fact(str(self.year), BEGINNING, [str(day) for day in self.days])


class CalendarSet(Event):
    TOPIC = "calendar.set"

    open: tuple[Date, ...] = ()
    closed: tuple[Date, ...] = ()

    def facts(self, at: Instant) -> Iterable[Fact]:
        for days, is_open in ((self.open, True), (self.closed, False)):
            yield from (series.DAY_IS_OPEN.fact(str(day), at, is_open) for day in days)


class ContractListed(MayLackTime):
    """With `edition_implied` the command named none, and `edition` is the one then in force."""

    TOPIC = "contract.listed"

    symbol: str
    edition: str
    first_day: Date
    last_day: Date
    edition_implied: bool = False

    def facts(self, at: Instant) -> Iterable[Fact]:
        yield self._fact(series.LISTING, self.symbol, at, [str(self.first_day), str(self.last_day)])
        if not self.edition_implied:
            yield self._fact(series.EDITION, self.symbol, at, self.edition)


class AuctionHeld(Event):
    TOPIC = "contract.auction_held"

    symbol: str
    price: int | None

    def facts(self, at: Instant) -> Iterable[Fact]:
        yield series.AUCTION.fact(self.symbol, at, self.price)


class OpenInterestPublished(Event):
    TOPIC = "contract.open_interest_published"

    symbol: str
    quantity: int

    def facts(self, at: Instant) -> Iterable[Fact]:
        yield series.OPEN_INTEREST.fact(self.symbol, at, self.quantity)


class DayClosed(Event):
    """`computed` names the symbols whose price came from the tape."""

    TOPIC = "settlement.day_closed"

    day: Date
    prices: dict[str, int]
    open_interest: dict[str, int]
    computed: tuple[str, ...] = ()
    late: bool = False  # recorded after a later close
    reason: str | None = None

    def remedy(self) -> RemedyDetails | None:
        return RemedyDetails("late_close", format_day(self.day), self.reason) if self.late else None

    def facts(self, at: Instant) -> Iterable[Fact]:
        yield series.CLOSE.fact("", at, str(self.day))
        for symbol, price in self.prices.items():
            yield series.SETTLEMENT.fact(symbol, at, [price, symbol not in self.computed])
        for symbol, contracts in self.open_interest.items():
            yield series.OPEN_INTEREST.fact(symbol, at, contracts)


class MovedFrom(Frozen):
    """The position and the command of a correction, as it was first recorded."""

    event: int
    command_id: str


MOVED_CORRECTION = Series("moved_correction", int)  # no key; the value is `MovedFrom.event`


class PriceCorrected(Announcement):
    """Takes effect at the close that it corrects. `previous` is None if that had no price.

    With `moved_from` it repeats a last day's correction, which is now settled at another time.
    """

    TOPIC = "settlement.price_corrected"

    symbol: str
    price: int
    previous: int | None
    reason: str
    requested_at: Instant
    published: bool = True
    open_interest: int | None = None
    moved_from: MovedFrom | None = None

    @property
    def is_derived(self) -> bool:
        return not self.published or self.moved_from is not None

    def remedy(self) -> RemedyDetails | None:
        if self.moved_from:
            return None
        return RemedyDetails("price_correction", self.symbol, self.reason)

    def facts(self, at: Instant) -> Iterable[Fact]:
        # A price from the tape is no announcement, so every published correction overrides it.
        announced_at = self.requested_at if self.published else BEGINNING
        price, interest = [self.price, self.published], self.open_interest
        yield series.SETTLEMENT.fact(self.symbol, at, price, announced_at=announced_at)
        if interest is not None:
            yield series.OPEN_INTEREST.fact(self.symbol, at, interest, announced_at=announced_at)
        if self.moved_from:
            yield MOVED_CORRECTION.fact("", at, self.moved_from.event)


class PriceReviewed(Derived):
    """A price checked anew, after a change to its day's tape or to the price before it."""

    TOPIC = "settlement.price_reviewed"

    symbol: str
    price: int

    def facts(self, at: Instant) -> Iterable[Fact]:
        yield series.PRICE_REVIEW.fact(self.symbol, at, self.price)


class MarginFigured(Derived):
    TOPIC = "margin.figured"

    product: str
    figure: int
    streak: int = 0

    def facts(self, at: Instant) -> Iterable[Fact]:
        yield series.MARGIN_FIGURE.fact(self.product, at, [self.figure, self.streak])


class MarginRateChanged(Derived):
    TOPIC = "margin.rate_changed"

    product: str
    margin: int
    since: Instant

    def facts(self, at: Instant) -> Iterable[Fact]:
        yield series.FORMULA_MARGIN.fact(self.product, self.since, self.margin, announced_at=at)


class MarginPublished(Event):
    TOPIC = "margin.published"

    product: str
    initial: int | None
    additional: int
    since: Instant

    def facts(self, at: Instant) -> Iterable[Fact]:
        published = [self.initial, self.additional]
        yield series.PUBLISHED_MARGIN.fact(self.product, self.since, published, announced_at=at)


class MintedSet(Event):
    TOPIC = "product.minted_set"

    product: str
    quantity: int

    def facts(self, at: Instant) -> Iterable[Fact]:
        yield series.MINTED.fact(self.product, at, self.quantity)


class AnnouncedPair(Frozen):
    """A party of None is outside the broker, and `outside` is what it did."""

    buyer: str | None
    seller: str | None
    quantity: int
    outside: Literal["performs", "fails", "no_notice"] = "performs"
    premium: int = 0


class DeliverySettled(Event):
    TOPIC = "delivery.settled"

    symbol: str
    final_price: int
    spot: int
    pairs: tuple[AnnouncedPair, ...] = ()
    paid_by: Instant | None = None

    def facts(self, at: Instant) -> Iterable[Fact]:
        yield series.DELIVERY.fact(self.symbol, at, [self.final_price, self.spot])


IMPORTED = "import:"
"""The start of every id that the importer makes."""


class FileImported(Event):
    TOPIC = "file.imported"

    kind: str
    name: str
    sha256: str
    rows: int
    default_time: str | None = None
    """The time of day that was given to trades or cash, if the file had none."""
    repeated: int | None = None
    """How many recorded facts the file gave too. Early releases did not record them."""
    replaced: int | None = None
    """How many facts of earlier imports it cancelled."""


class MarketTraded(Event):
    TOPIC = "tape.traded"

    symbol: str
    quantity: int
    price: int

    def add_to(self, tape: DayTape, at: Instant) -> None:
        tape.add_trade(at, self.quantity, self.price)


class PriceMarked(Event):
    TOPIC = "tape.marked"

    symbol: str
    price: int

    def add_to(self, tape: DayTape, at: Instant) -> None:
        tape.add_mark(at, self.price)

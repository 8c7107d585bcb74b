"""The market as it is known: what its facts say about any symbol or product at any time."""

from collections.abc import Callable
from datetime import date
from fractions import Fraction
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

from ledger import series
from ledger.calendar import Calendar
from ledger.errors import NotFoundError
from ledger.facts import Dated, Facts, value_at
from ledger.holdings import Position
from ledger.rules.settlement import DayTape
from ledger.rules.tariff import TradeTariff
from ledger.rules.trading import PRE_OPENING, Span, price_band, trading_hours
from ledger.series import ListedDays, Listing, Settlement
from ledger.symbols import product_of
from ledger.terms import KINDS, Terms
from ledger.times import BEGINNING, FOREVER, Instant, day_of, end_of, start_of

_MOST_CONDITIONS_KEPT = 4096


class MarginInForce(NamedTuple):
    """`initial` is the published margin if there is one, else `formula`."""

    initial: int | None
    additional: int
    formula: int | None
    is_published: bool

    @property
    def per_contract(self) -> int | None:
        return None if self.initial is None else self.initial + self.additional


class MarketView:
    def __init__(self, facts: Facts, tape: Callable[[str, date], DayTape]) -> None:
        self.facts = facts
        self.tape = tape
        self.calendar = Calendar(facts)
        self._recent: Conditions | None = None
        self._by_start: dict[Instant, Conditions] = {}

    def at(self, at: Instant) -> "Conditions":
        conditions = self._recent
        if conditions is None or not conditions.first <= at <= conditions.last:
            if len(self._by_start) > _MOST_CONDITIONS_KEPT:
                self.refresh()
            fresh = Conditions(self, at)
            conditions = self._recent = self._by_start.setdefault(fresh.first, fresh)
        return conditions

    def refresh(self) -> None:
        """Clear the cached conditions. Call it after the facts have changed."""
        self._recent = None
        self._by_start.clear()

    def symbols(self, product: str | None = None) -> list[str]:
        listed = self.facts.keys(series.LISTING)
        return [symbol for symbol in listed if product in (None, product_of(symbol))]

    def symbols_trading(self, day: date, product: str | None = None) -> list[str]:
        listings = ((symbol, self._listed_days(symbol).value) for symbol in self.symbols(product))
        return [symbol for symbol, days in listings if days.first_day <= day <= days.last_day]

    def products(self) -> list[str]:
        return [edition for edition in self.facts.keys(series.TERMS) if "-" not in edition]

    def listing(self, symbol: str, at: Instant = FOREVER) -> Listing:
        """Its edition is the last that a listing has named, or else the product's main one."""
        days = self._listed_days(symbol, at)
        named = self.facts.latest(series.EDITION, symbol, at)
        if named is None and at < days.at:
            editions = self.facts.between(series.EDITION, symbol)
            named = next((it for it in editions if it.sequence == days.sequence), None)
        return Listing(named.value if named else product_of(symbol), *days.value)

    def terms(self, edition: str, at: Instant = FOREVER) -> Terms:
        """The terms in force, with whatever has been amended since they were set."""
        found = self.facts.latest(series.TERMS, edition, at) or self._first_terms(edition, at)
        if found is None:
            raise NotFoundError("terms.unknown", field="product", edition=edition)
        terms = found.value
        for amendment in self.facts.between(series.TERMS_AMENDMENT, edition, until=at):
            if found.at > at or amendment.place > found.place:
                terms = terms.amended(amendment.value)
        return terms

    def last_close(self, at: Instant = FOREVER) -> Dated[date] | None:
        return self.facts.latest(series.CLOSE, "", at)

    def last_settling_time(self) -> Instant:
        """The time of the last close or settlement price. A skipped last day has only a price."""
        times = (self.last_close(), *map(self.settlement, self.symbols()))
        return max((each.at for each in times if each), default=BEGINNING)

    def close_of(self, day: date) -> Instant | None:
        close = self.last_close(end_of(day))
        return close.at if close and close.value == day else None

    def settling_time(self, symbol: str, day: date) -> Instant | None:
        """The time of the day's close. A last day that has no close is settled at its end."""
        if (settled := self.settlement(symbol, end_of(day))) and settled.at >= start_of(day):
            return settled.at
        close_at, last_close = self.close_of(day), self.last_close()
        if close_at or last_close is None or last_close.value < day:
            return close_at
        listing = value_at(self.facts, series.LISTING, symbol)
        return end_of(day) if listing is not None and listing.last_day == day else None

    def settlement(self, symbol: str, at: Instant = FOREVER) -> Dated[Settlement] | None:
        return self.facts.latest(series.SETTLEMENT, symbol, at)

    def settlement_before(self, symbol: str, day: date) -> Dated[Settlement] | None:
        return self.settlement(symbol, start_of(day) - 1)

    def settlement_on(self, symbol: str, day: date) -> Settlement | None:
        found = self.settlement(symbol, end_of(day))
        return found.value if found and found.at >= start_of(day) else None

    def settlement_at(self, symbol: str, at: Instant) -> Dated[Settlement] | None:
        """The price of a close at exactly that time."""
        found = self.settlement(symbol, at)
        return found if found and found.at == at else None

    def next_settlement(self, symbol: str, after: Instant) -> tuple[Instant, int] | None:
        return next(iter(self.settlement_prices(symbol, after + 1).items()), None)

    def settlement_prices(
        self, symbol: str, since: Instant, until: Instant = FOREVER
    ) -> dict[Instant, int]:
        """The price, as last corrected, of each close in the period that has one."""
        found = self.facts.between(series.SETTLEMENT, symbol, since - 1, until)
        return {settlement.at: settlement.value.price for settlement in found}

    def delivery(self, symbol: str, at: Instant = FOREVER) -> Dated[series.Delivery] | None:
        return self.facts.latest(series.DELIVERY, symbol, at)

    def margin(self, product: str, at: Instant) -> MarginInForce:
        formula = value_at(self.facts, series.FORMULA_MARGIN, product, at)
        published = value_at(self.facts, series.PUBLISHED_MARGIN, product, at)
        initial, additional = published or (None, 0)
        is_published = initial is not None
        return MarginInForce(
            initial if is_published else formula, additional, formula, is_published
        )

    def margin_changes(self, product: str, after: Instant, until: Instant) -> list[Instant]:
        formula = self.facts.between(series.FORMULA_MARGIN, product, after, until)
        published = self.facts.between(series.PUBLISHED_MARGIN, product, after, until)
        return sorted({change.at for change in formula} | {change.at for change in published})

    def margin_moves(self, product: str, after: Instant, until: Instant) -> list[Instant]:
        """The changes of the margin in force. A published margin hides those of the formula."""
        return [
            at
            for at in self.margin_changes(product, after, until)
            if self.margin(product, at).per_contract != self.margin(product, at - 1).per_contract
        ]

    def closes_between(self, after: Instant, until: Instant) -> list[Instant]:
        return [close.at for close in self.facts.between(series.CLOSE, "", after, until)]

    def _listed_days(self, symbol: str, at: Instant = FOREVER) -> Dated[ListedDays]:
        """The earliest listing also describes the time before it."""
        if in_force := self.facts.latest(series.LISTING, symbol, at):
            return in_force
        if listings := self.facts.between(series.LISTING, symbol):
            return listings[0]
        raise NotFoundError("contract.unknown", field="symbol", symbol=symbol)

    def _first_terms(self, edition: str, at: Instant) -> Dated[Terms] | None:
        """Until any terms begin, those that were announced first apply.

        A day before every announcement has the terms that were recorded first, because facts of
        that day may already have been decided by them.
        """
        every = self.facts.between(series.TERMS, edition)
        if announced := [it for it in every if start_of(day_of(it.announced_at)) <= at]:
            return min(announced, key=attrgetter("announced_at", "sequence"))
        return min(every, key=attrgetter("sequence"), default=None)


def time_to_replace_terms(facts: Facts, edition: str, day: date, today: date) -> Instant:
    """When to announce terms, so that they replace the terms and amendments that start on a day."""
    since = start_of(day)
    terms = facts.between(series.TERMS, edition, since - 1, since)
    amendments = facts.between(series.TERMS_AMENDMENT, edition, since - 1, since)
    announced = [it.announced_at for it in terms] + [it.announced_at for it in amendments]
    return max([start_of(min(day, today)), *announced])


class Conditions(dict[str, "Contract"]):
    """The contracts, by symbol, for an interval of one day in which no fact changes.

    Most of a day's fills are in the same interval, so they share these look-ups.
    """

    def __init__(self, market: MarketView, at: Instant) -> None:
        self.market = market
        self.day = day_of(at)
        first, last = market.facts.steady_span(at)
        self.first = max(first, start_of(self.day))
        self.last = min(last, end_of(self.day))
        self._maintenance_rates: dict[str, Fraction] = {}

    def maintenance_rate(self, product: str) -> Fraction:
        if product not in self._maintenance_rates:
            terms = self.market.terms(product, self.first)
            self._maintenance_rates[product] = terms.margin.maintenance
        return self._maintenance_rates[product]

    def __missing__(self, symbol: str) -> "Contract":
        contract = self[symbol] = Contract(self.market, symbol, self.day, self.first)
        return contract


class Contract:
    """One symbol during an interval in which no fact changes. Only its tape does."""

    def __init__(self, market: MarketView, symbol: str, day: date, at: Instant) -> None:
        self._market, self._at = market, at
        self.symbol, self.day = symbol, day
        self.listing = market.listing(symbol, at)
        if day > self.listing.last_day and self.is_listed_today:  # extended after the fact
            self.listing = self.listing._replace(last_day=market.listing(symbol).last_day)
        if day < self.listing.first_day and self.is_listed_today:  # older history came later
            self.listing = self.listing._replace(first_day=market.listing(symbol).first_day)
        self.terms = market.terms(self.listing.edition, at)
        self.product, self.size = self.terms.product, self.terms.size
        self.tick, self.largest_order = self.terms.tick, self.terms.largest_order
        self.margin = market.margin(self.product, at).per_contract
        settlement = market.settlement(symbol, at)
        self.settlement_price = settlement.value.price if settlement else None
        is_settled_today = settlement is not None and settlement.at >= start_of(day)
        is_live = not is_settled_today and day <= self.listing.last_day
        self._live_tape = market.tape(symbol, day) if is_live else None

    def mark(self, at: Instant) -> int | None:
        """The price at which a close would settle now."""
        tape = self._live_tape
        if tape is None or tape.is_empty:
            return self.settlement_price
        return tape.instantaneous(at, self.terms) or self.settlement_price

    def closing_price(self, held: Position, at: Instant) -> int:
        """The mark, or while there is none, the price of the holder's own latest fill."""
        return self.mark(at) or held.last_price

    @cached_property
    def tariff(self) -> TradeTariff:
        return TradeTariff(self.terms)

    @cached_property
    def safe_sizes(self) -> dict[str, int]:
        """By kind of customer, a position that passes every cap unless a limit is recorded."""
        totals, caps = self.total_caps, ((kind, self.terms.cap(kind)) for kind in KINDS)
        return {kind: 0 if totals[kind] else cap.contracts or 0 for kind, cap in caps}

    @cached_property
    def total_caps(self) -> dict[str, int | None]:
        """By kind of customer, the cap over all symbols, which the main edition sets."""
        main_edition = self._market.terms(self.product, self._at)
        return {kind: main_edition.cap(kind).all_symbols for kind in KINDS}

    @cached_property
    def open_interest(self) -> int | None:
        return value_at(self._market.facts, series.OPEN_INTEREST, self.symbol, self._at)

    @cached_property
    def is_listed_today(self) -> bool:
        listing = self._market.listing(self.symbol)  # a move recorded later still counts
        return listing.first_day <= self.day <= listing.last_day

    @cached_property
    def is_delivered(self) -> bool:
        """Whether its delivery is recorded, whenever that took effect."""
        return self._market.delivery(self.symbol) is not None

    @cached_property
    def is_working_day(self) -> bool:
        return self._market.calendar.is_working_day(self.day)

    @cached_property
    def hours(self) -> Span:
        return trading_hours(self.terms, self.listing, self.day)

    @cached_property
    def band(self) -> Span | None:
        auction = self._auction
        if auction and auction.value and auction.at >= start_of(self.day):
            return price_band(self.terms, auction.value)
        previous = self._market.settlement_before(self.symbol, self.day)
        return price_band(self.terms, previous.value.price) if previous else None

    @cached_property
    def failed_auction_at(self) -> Instant | None:
        """When its last auction traded nothing, unless the symbol has had a price since."""
        auction = self._auction
        if auction is None or auction.value is not None:
            return None
        since = self._market.settlement_before(self.symbol, self.day)
        return None if since and since.at > auction.at else auction.at

    @cached_property
    def opening_auction_at(self) -> Instant | None:
        """When today's pre-opening ends, if the symbol is new or has been halted."""
        auctions = self._market.facts.between(
            series.AUCTION, self.symbol, start_of(self.day) - 1, end_of(self.day)
        )
        if auctions:
            return auctions[0].at
        opens_today = self.day == self.listing.first_day or self.failed_auction_at is not None
        return self.hours.first + PRE_OPENING if opens_today and self.terms.hours else None

    @cached_property
    def _auction(self) -> Dated[int | None] | None:
        return self._market.facts.latest(series.AUCTION, self.symbol, self._at)

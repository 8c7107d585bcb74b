"""Delivery: who performs, who faces whom, and what each contract then costs."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

from ledger.customer import Customer
from ledger.events.market import AnnouncedPair
from ledger.holdings import FLAT, Holdings, RecordedEntry
from ledger.market import MarketView
from ledger.money import share_of
from ledger.postings import BANK
from ledger.products import BUILT_IN_EDITIONS, built_in_terms
from ledger.rules.contract_queues import Run, pair_off, take
from ledger.rules.fees import delivery_fees_per_contract
from ledger.rules.flags import Flag
from ledger.rules.margin_status import margin_status
from ledger.rules.settlement import variation
from ledger.rules.timeline import uncancelled_entries
from ledger.rules.trading import Span, trading_hours
from ledger.series import CERTIFICATES_MOVED, Listing
from ledger.terms import Terms
from ledger.times import BEGINNING, FOREVER, MINUTE, Instant, end_of, start_of

Conduct = Literal["performs", "fails", "no_notice"]
DefaultCause = Literal["no_notice", "no_cash", "no_certificates"]

_FARTHEST_USUAL_SPOT = Fraction(1, 10)  # Two limit moves. At expiry the two prices converge.


class Readiness(NamedTuple):
    """`has` and `needs_per_contract` are a buyer's rials or a seller's certificates.

    A buyer's `has` may be below zero.
    """

    position: int
    noticed: int
    has: int
    needs_per_contract: int

    @property
    def performing(self) -> int:
        return min(self.noticed, max(0, self.has) // self.needs_per_contract)

    @property
    def spent(self) -> int:
        return self.performing * self.needs_per_contract

    def queue(self) -> list[Run[Conduct]]:
        return [
            Run("performs", self.performing),
            Run("fails", self.noticed - self.performing),
            Run("no_notice", abs(self.position) - self.noticed),
        ]


class PairedLot(NamedTuple):
    """Contracts of one account with the same outcome. `quantity` is negative for a seller."""

    account: str
    quantity: int
    conduct: Conduct
    counterparty: Conduct
    premium: int = 0

    @property
    def default_cause(self) -> DefaultCause | None:
        """None if the account performs."""
        if self.conduct == "fails":
            return "no_cash" if self.quantity > 0 else "no_certificates"
        return "no_notice" if self.conduct == "no_notice" else None


class Charges(NamedTuple):
    """What a lot's holder receives (+) or pays (-), and the fees that it owes."""

    payment: int = 0
    penalty: int = 0
    spot_difference: int = 0
    broker_fee: int = 0
    exchange_fee: int = 0

    @property
    def net(self) -> int:
        received = self.payment + self.penalty + self.spot_difference
        return received - self.broker_fee - self.exchange_fee


def notice_period(market: MarketView, symbol: str) -> Span:
    """When a notice is in time, by the listing and the calendar as they are known."""
    terms, listing = _final_terms(market, symbol)
    if terms.delivery is None:
        return Span(BEGINNING, FOREVER)
    days = terms.delivery.notice_opens_days_before
    first_day = None if days is None else market.calendar.add_working_days(listing.last_day, -days)
    return Span(
        start_of(first_day) if first_day else BEGINNING,
        _after_last_hours(terms, listing, terms.delivery.notice_minutes_after_hours),
    )


def notice_flags(market: MarketView, symbol: str, at: Instant) -> list[Flag]:
    opens, deadline = notice_period(market, symbol)
    if at > deadline:
        return [Flag("notice_late", symbol, at, deadline)]
    return [Flag("notice_early", symbol, at, opens)] if at < opens else []


def payment_deadline(market: MarketView, symbol: str) -> Instant | None:
    """The deadline that the terms fix. Otherwise the exchange gives one with each delivery."""
    terms, listing = _final_terms(market, symbol)
    minutes = terms.known_delivery.payment_minutes_after_hours
    if minutes is None and terms.edition in BUILT_IN_EDITIONS:  # a log's copy may predate the term
        minutes = built_in_terms(terms.edition_name).known_delivery.payment_minutes_after_hours
    return None if minutes is None else _after_last_hours(terms, listing, minutes)


def _final_terms(market: MarketView, symbol: str) -> tuple[Terms, Listing]:
    listing = market.listing(symbol)
    return market.at(end_of(listing.last_day))[symbol].terms, listing


def _after_last_hours(terms: Terms, listing: Listing, minutes: int) -> Instant:
    return trading_hours(terms, listing, listing.last_day).last + minutes * MINUTE


def spot_flags(symbol: str, spot: int, final_price: int) -> tuple[Flag, ...]:
    is_far = abs(spot - final_price) > final_price * _FARTHEST_USUAL_SPOT
    return (Flag("spot_far", symbol, spot, final_price),) if is_far else ()


class Expiry:
    """The delivery of one symbol at `price`, as things stand at `at`."""

    def __init__(self, market: MarketView, symbol: str, price: int, at: Instant) -> None:
        self.market, self.symbol, self.price, self.at = market, symbol, price, at
        self.terms = market.at(at)[symbol].terms

    def readiness(self, customer: Customer, holdings: Holdings) -> Readiness:
        terms, position = self.terms, holdings.quantity(self.symbol)
        opens, deadline = notice_period(self.market, self.symbol)
        noticed = min(customer.noticed(self.symbol, opens, min(self.at, deadline)), abs(position))
        if position < 0:
            needs = terms.known_delivery.certificates_per_contract
            has = customer.certificates(terms.product, self.at)
            return Readiness(position, noticed, has, needs)
        cost = terms.size * self.price + sum(delivery_fees_per_contract(terms, self.price))
        return Readiness(position, noticed, self.cash_to_pay(holdings, self.at), cost)

    def by_deadline(
        self,
        readiness: Readiness,
        customer: Customer,
        deadline: Instant,
        at_deadline: Holdings,
        late_entries: Iterable[RecordedEntry],
    ) -> Readiness:
        """Leave out the cash and certificates that came after the deadline."""
        if readiness.position < 0:
            product = self.terms.product
            moves = customer.facts.between(CERTIFICATES_MOVED, product, deadline, self.at)
            left = customer.certificates(product, deadline) + sum(min(0, it.value) for it in moves)
            return readiness._replace(has=min(readiness.has, left))
        by_time = uncancelled_entries((it.at, it.entry) for it in late_entries)
        entries = [entry for _, of_one_time in by_time for entry in of_one_time]
        # A withdrawal after the deadline is taken from the late money first.
        withdrawn = sum(max(0, entry.postings.get(BANK, 0)) for entry in entries)
        late_money = max(0, sum(entry.cash for entry in entries if entry.brings_money) - withdrawn)
        had = self.cash_to_pay(at_deadline, deadline)
        return readiness._replace(has=min(had, readiness.has - late_money))

    def cash_to_pay(self, holdings: Holdings, at: Instant) -> int:
        """Cash once this symbol is settled, less what margins the others, where that is known."""
        conditions = self.market.at(at)
        held = holdings.positions.get(self.symbol, FLAT)
        cash = holdings.cash + variation(held, self.terms.size, self.price)
        others = {
            name: other
            for name, other in holdings.positions.items()
            if name != self.symbol and conditions[name].margin is not None
        }
        _, equity, required, _ = margin_status(cash, others, conditions, at)
        return min(cash, equity) - (required or 0)

    def charges(self, lot: PairedLot, spot: int) -> Charges:
        """Everything is rounded per contract, so both sides agree however a position is split."""
        terms, price, count = self.terms, self.price, abs(lot.quantity)
        broker_fee, exchange_fee = (fee * count for fee in delivery_fees_per_contract(terms, price))
        performs, is_served = lot.conduct == "performs", lot.counterparty == "performs"
        if performs == is_served:
            payment = -lot.quantity * terms.size * (price + lot.premium) if performs else 0
            return Charges(payment, 0, 0, broker_fee, exchange_fee)
        penalty = share_of(terms.size * price, terms.known_delivery.penalty) * count
        seller_defaults = (lot.quantity < 0) != performs
        gap = max(0, spot - price if seller_defaults else price - spot)
        had_notice = "no_notice" not in (lot.conduct, lot.counterparty)
        owes_gap = had_notice or terms.known_delivery.spot_difference_without_notice
        difference = gap * terms.size * count if owes_gap else 0
        if performs:
            return Charges(0, penalty, difference, broker_fee, 0)
        return Charges(0, -penalty, -difference, broker_fee, 2 * exchange_fee)


def allocate(
    holders: Mapping[str, Readiness], pairs: Sequence[AnnouncedPair]
) -> Iterator[PairedLot]:
    """Assign each holder's contracts to the pairs in order; the rest face a party that performs."""
    queues = {account: readiness.queue() for account, readiness in holders.items()}

    def draw(party: str | None, pair: AnnouncedPair) -> list[Run[Conduct]]:
        if party is None:
            return [Run(pair.outside, pair.quantity)]
        drawn, queues[party] = take(queues[party], pair.quantity)
        return drawn

    for pair in pairs:
        for (buyer, seller), count in pair_off(draw(pair.buyer, pair), draw(pair.seller, pair)):
            if pair.buyer is not None:
                yield PairedLot(pair.buyer, count, buyer, seller, pair.premium)
            if pair.seller is not None:
                yield PairedLot(pair.seller, -count, seller, buyer, pair.premium)
    for account, queue in queues.items():
        sign = 1 if holders[account].position > 0 else -1
        yield from (PairedLot(account, sign * n, conduct, "performs") for conduct, n in queue if n)

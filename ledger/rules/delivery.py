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
from ledger.symbols import product_of
from ledger.terms import Terms
from ledger.times import BEGINNING, FOREVER, MINUTE, Instant, end_of, start_of

Conduct = Literal["performs", "fails", "no_notice"]

_FARTHEST_USUAL_SPOT = Fraction(1, 10)  # Two limit moves. At expiry the two prices converge.


class Readiness(NamedTuple):
    """`has` and `needs` are rials for a buyer, which may be below zero, or certificates."""

    position: int
    noticed: int
    has: int
    needs_per_contract: int

    @property
    def performing(self) -> int:
        return min(self.noticed, max(0, self.has) // self.needs_per_contract)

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


def readiness_of(
    customer: Customer, holdings: Holdings, market: MarketView, symbol: str, price: int, at: Instant
) -> Readiness:
    """How ready a holder is for delivery at `price`, with what it holds at `at`."""
    terms, position = market.at(at)[symbol].terms, holdings.quantity(symbol)
    opens, deadline = notice_period(market, symbol)
    noticed = min(customer.noticed(symbol, opens, min(at, deadline)), abs(position))
    if position < 0:
        certificates = customer.certificates(terms.product, at)
        return Readiness(
            position, noticed, certificates, terms.known_delivery.certificates_per_contract
        )
    cost = terms.size * price + sum(delivery_fees_per_contract(terms, price))
    return Readiness(position, noticed, cash_to_pay(holdings, market, symbol, price, at), cost)


def readiness_by_deadline(
    readiness: Readiness,
    customer: Customer,
    market: MarketView,
    symbol: str,
    price: int,
    late: Span,
    at_deadline: Holdings,
    late_entries: Iterable[RecordedEntry],
) -> Readiness:
    """Leave out the cash and certificates that came `late`: after the deadline, up to now."""
    deadline, now = late
    if readiness.position < 0:
        product = product_of(symbol)
        moves = customer.facts.between(CERTIFICATES_MOVED, product, deadline, now)
        left = customer.certificates(product, deadline) + sum(min(0, it.value) for it in moves)
        return readiness._replace(has=min(readiness.has, left))
    by_time = uncancelled_entries((it.at, it.entry) for it in late_entries)
    entries = [entry for _, of_one_time in by_time for entry in of_one_time]
    # A withdrawal after the deadline is taken from the late money first.
    withdrawn = sum(max(0, entry.postings.get(BANK, 0)) for entry in entries)
    late_money = max(0, sum(entry.cash for entry in entries if entry.brings_money) - withdrawn)
    had = cash_to_pay(at_deadline, market, symbol, price, deadline)
    return readiness._replace(has=min(had, readiness.has - late_money))


def cash_to_pay(
    holdings: Holdings, market: MarketView, symbol: str, price: int, at: Instant
) -> int:
    """Cash once `symbol` is settled at `price`, less what margins the rest, where that is known."""
    conditions = market.at(at)
    held = holdings.positions.get(symbol, FLAT)
    cash = holdings.cash + variation(held, conditions[symbol].size, price)
    others = {
        name: other
        for name, other in holdings.positions.items()
        if name != symbol and conditions[name].margin is not None
    }
    _, equity, required, _ = margin_status(cash, others, conditions, at)
    return min(cash, equity) - (required or 0)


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


def charges_of(lot: PairedLot, terms: Terms, final_price: int, spot: int) -> Charges:
    """Everything is rounded per contract, so both sides agree however a position is split."""
    count = abs(lot.quantity)
    fees = delivery_fees_per_contract(terms, final_price)
    broker_fee, exchange_fee = fees.broker * count, fees.exchange * count
    performs, is_served = lot.conduct == "performs", lot.counterparty == "performs"
    if performs == is_served:
        payment = -lot.quantity * terms.size * (final_price + lot.premium) if performs else 0
        return Charges(payment, 0, 0, broker_fee, exchange_fee)
    penalty = share_of(terms.size * final_price, terms.known_delivery.penalty) * count
    seller_defaults = (lot.quantity < 0) != performs
    gap = max(0, spot - final_price if seller_defaults else final_price - spot)
    had_notice = "no_notice" not in (lot.conduct, lot.counterparty)
    owes_gap = had_notice or terms.known_delivery.spot_difference_without_notice
    difference = gap * terms.size * count if owes_gap else 0
    if performs:
        return Charges(0, penalty, difference, broker_fee, 0)
    return Charges(0, -penalty, -difference, broker_fee, 2 * exchange_fee)


def default_cause(lot: PairedLot) -> Literal["no_notice", "no_cash", "no_certificates"]:
    if lot.conduct == "no_notice":
        return "no_notice"
    return "no_cash" if lot.quantity > 0 else "no_certificates"

"""The end of a contract: certificates, readiness notices, and settling the delivery."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import accumulate

from ledger.aggregates import CustomerAccount
from ledger.commands import DeliveryNotice, SetCertificates, SettleDelivery
from ledger.customer import Customer
from ledger.decisions.books import Books, Events, NewEvent, market_event
from ledger.decisions.restating.settlements import settlement_line
from ledger.decisions.terms import require_terms
from ledger.errors import InputError
from ledger.events.delivery import (
    CertificatesCounted,
    ContractsDefaulted,
    ContractsDelivered,
    ContractsEnded,
    DefaultCompensated,
    ReadinessNoticeGiven,
)
from ledger.events.fills import PositionsSettled
from ledger.events.market import AnnouncedPair, DeliverySettled
from ledger.holdings import Holdings
from ledger.rules.delivery import (
    Expiry,
    PairedLot,
    Readiness,
    allocate,
    notice_flags,
    payment_deadline,
    spot_flags,
)
from ledger.rules.flags import Flag
from ledger.rules.margin_status import margin_status
from ledger.rules.timeline import uncancelled_entries
from ledger.series import NOTICE
from ledger.terms import Terms
from ledger.times import FOREVER, Instant, datetime_of, end_of, instant_of, start_of
from ledger.wording import Message


def set_certificates(books: Books, command: SetCertificates, at: Instant) -> Events:
    account = books.account(command.account, at)
    product = (yield from require_terms(books, command.product, at)).product
    yield NewEvent(account.id, at, CertificatesCounted(product=product, quantity=command.quantity))
    if (fewest := account.customer.fewest_certificates(product, at)) < 0:
        raise InputError(
            "delivery.negative_certificates",
            field="quantity",
            account=command.account,
            product=product,
            delivered=command.quantity - fewest,
            quantity=command.quantity,
        )


def delivery_notice(books: Books, command: DeliveryNotice, at: Instant) -> Events:
    account, symbol = books.account(command.account, at), command.symbol
    flags = notice_flags(books.market, symbol, at)
    if not flags and books.market.delivery(symbol):
        flags = [Flag("notice_after_delivery", symbol)]
    event = ReadinessNoticeGiven(symbol=symbol, quantity=command.quantity, flags=tuple(flags))
    yield NewEvent(account.id, at, event)


def settle_delivery(books: Books, command: SettleDelivery, at: Instant) -> Events:
    symbol, spot = command.symbol, command.spot
    expiry = Expiry(books.market, symbol, _final_price(books, symbol, at), at)
    price, terms = expiry.price, expiry.terms
    if not terms.is_deliverable:
        raise InputError("terms.delivery_unknown", field="symbol", edition=terms.edition_name)
    holders = [each for each in books.all_holdings(at) if symbol in each[1].positions]
    paid_by = _paid_by(books, command, at)
    readiness, flags = {}, {}
    for account, holdings in holders:
        if holdings.quantity(symbol):
            code = account.code
            readiness[code], flags[code] = _assess(books, expiry, account, holdings, paid_by)
    pairs = tuple(AnnouncedPair(**dict(pair)) for pair in command.pairs)
    _require_possible(books, expiry, pairs, readiness)
    event = DeliverySettled(
        symbol=symbol,
        final_price=price,
        spot=spot,
        pairs=pairs,
        paid_by=paid_by,
        flags=spot_flags(symbol, spot, price),
    )
    yield market_event(at, event)
    for account, holdings in holders:  # fills after the last close have not been settled yet
        line = settlement_line(symbol, holdings.positions[symbol], terms.size, price)
        if line.amount or line.fills:
            yield NewEvent(account.id, at, PositionsSettled(lines=(line,)))
    lots, costs = list(allocate(readiness, pairs)), Counter[str]()
    for lot in lots:
        costs[lot.account] -= expiry.charges(lot, spot).net
    for code, cost in costs.items():
        flags[code] += _overdraft_flags(books, expiry, code, cost)
    for lot in lots:
        outcome = _outcome(expiry, lot, spot, flags.pop(lot.account, ()))
        yield NewEvent(books.account(lot.account, at).id, at, outcome)


def _overdraft_flags(books: Books, expiry: Expiry, code: str, cost: int) -> tuple[Flag, ...]:
    """Flag a delivery that is recorded late, if the cash for it has since left the account."""
    account, symbol, at = books.account(code, expiry.at), expiry.symbol, expiry.at
    cash, later = books.holdings(account, at).cash, books.entries_after(account, at)
    moves = (sum(entry.cash for entry in its_own) for _, its_own in uncancelled_entries(later))
    least = min(accumulate(moves, initial=cash))
    return (Flag("spent_since", symbol, cost, least),) if max(0, least) < cost <= cash else ()


def _paid_by(books: Books, command: SettleDelivery, at: Instant) -> Instant | None:
    symbol, fixed = command.symbol, payment_deadline(books.market, command.symbol)
    if command.paid_by is None:
        return fixed
    paid_by, last_day = instant_of(command.paid_by), books.market.listing(symbol).last_day
    if fixed is not None and paid_by != fixed:
        raise InputError("deadline.fixed", field="paid_by", symbol=symbol, time=datetime_of(fixed))
    if not start_of(last_day) <= paid_by <= at:
        raise InputError("delivery.bad_deadline", field="paid_by", last_day=last_day)
    return paid_by


def _final_price(books: Books, symbol: str, at: Instant) -> int:
    market = books.market
    last_day = market.listing(symbol).last_day
    if market.delivery(symbol):
        raise InputError("delivery.repeated", field="symbol", symbol=symbol)
    close_at, final = market.settling_time(symbol, last_day), market.settlement_on(symbol, last_day)
    if close_at is None or final is None or at < close_at:
        raise InputError("delivery.before_last_close", field="at", symbol=symbol, last_day=last_day)
    if at < end_of(last_day) and books.history.has_fills([symbol], at + 1, FOREVER):
        raise InputError("delivery.fills_after", field="at", symbol=symbol)
    return final.price


def _assess(
    books: Books,
    expiry: Expiry,
    account: CustomerAccount,
    holdings: Holdings,
    paid_by: Instant | None,
) -> tuple[Readiness, tuple[Flag, ...]]:
    """How many of a holder's contracts can be delivered. The others default."""
    market, customer, symbol, at = books.market, account.customer, expiry.symbol, expiry.at
    readiness = expiry.readiness(customer, holdings)
    if readiness.position < 0:  # A delivery with a later time may have taken some already.
        readiness = readiness._replace(has=customer.fewest_certificates(expiry.terms.product, at))
    others = {name: held for name, held in holdings.positions.items() if name != symbol}
    needs_cash = readiness.position > 0 and readiness.noticed
    if needs_cash and margin_status(0, others, market.at(at), at).required is None:
        raise InputError("delivery.margin_unknown", account=customer.account)
    flags, in_time = _new_notice_flags(books, customer, symbol, at), readiness
    if (deadline := paid_by or end_of(market.listing(symbol).last_day)) < at:
        then = books.holdings(account, deadline)
        since = books.entries_between(account, deadline, at)
        in_time = expiry.by_deadline(readiness, customer, deadline, then, since)
    if paid_by is None and (late := readiness.performing - in_time.performing):
        flags.append(Flag("late_means", symbol, late))
    return readiness if paid_by is None else in_time, tuple(flags)


def _new_notice_flags(books: Books, customer: Customer, symbol: str, at: Instant) -> list[Flag]:
    """A notice that was in time becomes late or early if the last day or the calendar moves."""
    return [
        flag
        for notice in customer.facts.between(NOTICE, symbol, until=at)
        for flag in notice_flags(books.market, symbol, notice.at)
        if all(flag not in it.event.flags for it in books.source_events([notice]))
    ]


def _require_possible(
    books: Books, expiry: Expiry, pairs: Sequence[AnnouncedPair], holders: Mapping[str, Readiness]
) -> None:
    paired: Counter[str] = Counter()
    for number, pair in enumerate(pairs, start=1):
        _require_valid_pair(pair, number, expiry.terms, expiry.price)
        for party, sign, side in (
            (pair.buyer, 1, "delivery.long"),
            (pair.seller, -1, "delivery.short"),
        ):
            if party is None:
                continue
            books.account(party, expiry.at)
            held = max(0, sign * holders[party].position) if party in holders else 0
            paired[party] += pair.quantity
            if paired[party] > held:
                raise InputError(
                    "delivery.pair_too_large",
                    field="pairs",
                    pair=number,
                    account=party,
                    side=Message(side),
                    paired=paired[party],
                    held=held,
                )


def _require_valid_pair(pair: AnnouncedPair, number: int, terms: Terms, price: int) -> None:
    outsiders = [pair.buyer, pair.seller].count(None)
    if outsiders == 2:
        raise InputError("delivery.pair_of_outsiders", field="pairs", pair=number)
    if not outsiders and pair.outside != "performs":
        raise InputError("delivery.pair_of_customers", field="pairs", pair=number)
    if pair.premium and not terms.known_delivery.mint_year_premium:
        raise InputError("delivery.no_premium", field="pairs", pair=number, product=terms.product)
    if price + pair.premium <= 0:
        raise InputError("delivery.premium_too_low", field="pairs", pair=number)


def _outcome(expiry: Expiry, lot: PairedLot, spot: int, flags: tuple[Flag, ...]) -> ContractsEnded:
    terms = expiry.terms
    figures = {
        "flags": flags,
        "symbol": expiry.symbol,
        "quantity": lot.quantity,
        "final_price": expiry.price,
        "spot": spot,
        "size": terms.size,
        **expiry.charges(lot, spot)._asdict(),
    }
    if lot.default_cause:
        both = lot.counterparty != "performs"
        return ContractsDefaulted(**figures, cause=lot.default_cause, counterparty_defaulted=both)
    if lot.counterparty != "performs":
        return DefaultCompensated(**figures, counterparty=lot.counterparty)
    certificates = lot.quantity * terms.known_delivery.certificates_per_contract
    return ContractsDelivered(
        **figures, product=terms.product, certificates=certificates, premium=lot.premium
    )

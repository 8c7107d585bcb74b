"""Opening and amending accounts, and recording their status, discount, limits and hedges."""

from collections import Counter
from collections.abc import Iterable
from datetime import date
from typing import Any

from ledger.aggregates import CustomerAccount
from ledger.command_fields import start_if_date_alone
from ledger.commands import (
    AmendAccount,
    DeclareHedge,
    OpenAccount,
    SetAccountStatus,
    SetDiscount,
    SetLimit,
)
from ledger.decisions.books import Books, Events, NewEvent, event_from
from ledger.decisions.restating.fees import restate_account_fees
from ledger.errors import InputError, NotFoundError
from ledger.events.account import AccountOpened, HedgeDeclared, LimitSet
from ledger.events.profile import AccountAmended, AccountStatusSet, DiscountSet
from ledger.facts import Dated
from ledger.products import BUILT_IN_EDITIONS
from ledger.rules.caps import is_raisable
from ledger.rules.flags import Flag
from ledger.series import ACCOUNT_STATUS, DISCOUNT, PROFILE
from ledger.streams import account_stream
from ledger.times import FOREVER, Instant, datetime_of, day_of, end_of, instant_of, start_of


def open_account(books: Books, command: OpenAccount, at: Instant) -> Events:
    stream = account_stream(command.account)
    if books.account_in(stream).opening_event:
        raise InputError("account.already_open", field="account", account=command.account)
    yield NewEvent(stream, at, event_from(command, AccountOpened))


def amend_account(books: Books, command: AmendAccount, at: Instant) -> Events:
    opened_at = instant_of(command.opened_at) if command.opened_at else None
    not_before = start_if_date_alone(command.at)
    event = event_from(command, AccountAmended, opened_at=opened_at, not_before=not_before)
    if event == AccountAmended(reason=command.reason, not_before=not_before):
        raise InputError("account.nothing_amended")
    customer = books.account(command.account, FOREVER).customer
    if not_before:
        amended = (key for key in customer.facts.keys(PROFILE) if getattr(event, key) is not None)
        earlier = [fact for key in amended for fact in customer.facts.between(PROFILE, key)]
        at = _later_that_day(at, opened_at or customer.opened_at, earlier)
    # An amendment that moves the opening earlier may take effect at the new opening time.
    account = books.account(command.account, at if opened_at is None or at < opened_at else FOREVER)
    if opened_at is not None and opened_at > customer.opened_at:
        was = datetime_of(customer.opened_at)
        raise InputError(
            "account.opening_moves_later", field="opened_at", account=command.account, opened_at=was
        )
    for product in command.market_maker_in or ():
        is_built_in = product in BUILT_IN_EDITIONS and "-" not in product
        if not (is_built_in or product in books.market.products()):
            raise NotFoundError("terms.unknown", field="market_maker_in", edition=product)
    yield NewEvent(account.id, at, event)


def set_account_status(books: Books, command: SetAccountStatus, at: Instant) -> Events:
    account, is_closure = books.account(command.account, FOREVER), command.status == "closed"
    customer, not_before = account.customer, start_if_date_alone(command.at)
    if not_before:
        if is_closure:  # A closure with a date alone comes after that day's movements.
            not_before = _last_movement(books, account, day_of(at), account.sequence)
        earlier = customer.facts.between(ACCOUNT_STATUS, "")
        at = _later_that_day(not_before, customer.opened_at, earlier)
    books.account(command.account, at)
    if is_closure:
        _require_empty(books, account, at)
    flags = _closure_flags(books, account, at) if is_closure else ()
    event = event_from(command, AccountStatusSet, not_before=not_before, flags=flags)
    yield NewEvent(account.id, at, event)


def move_closures(books: Books, account: CustomerAccount) -> Events:
    """Move each closure with a date alone back, if the movement that it followed is cancelled."""
    customer = account.customer
    statuses = customer.facts.between(ACCOUNT_STATUS, "")
    if not (closures := [it for it in statuses if it.value == "closed"]):
        return
    for closure in list(books.source_events(closures)):
        if isinstance(closure.event, AccountStatusSet) and closure.event.not_before:
            at = _last_movement(books, account, day_of(closure.at), closure.sequence)
            if at < customer.facts.given_time(closure.sequence):
                moved = {"moves": closure.sequence, "not_before": at, "flags": ()}
                event = closure.event.model_copy(update=moved)
                yield NewEvent(account.id, max(at, customer.opened_at), event)


def set_discount(books: Books, command: SetDiscount, at: Instant) -> Events:
    customer = books.account(command.account, FOREVER).customer
    if not_before := start_if_date_alone(command.at):
        at = _later_that_day(at, customer.opened_at, customer.facts.between(DISCOUNT, ""))
    account = books.account(command.account, at)
    has_later_movements = account.latest_at >= at
    yield NewEvent(account.id, at, DiscountSet(rate=command.rate, not_before=not_before))
    if has_later_movements:
        yield from restate_account_fees(books, account, at, None)


def set_limit(books: Books, command: SetLimit, at: Instant) -> Events:
    account, symbol, limit = books.account(command.account, at), command.symbol, command.limit
    terms = books.market.at(at)[symbol].terms
    caps = terms.cap(account.customer.kind_in(terms.product, at))
    lacks_capital = caps.raisable_to_capital and account.customer.capital_at(at) is None
    flags = []
    if caps.contracts and limit > caps.contracts and (lacks_capital or not is_raisable(caps)):
        flags.append(Flag("limit_ignored", symbol, limit, caps.contracts))
    yield NewEvent(account.id, at, LimitSet(symbol=symbol, limit=limit, flags=tuple(flags)))


def declare_hedge(books: Books, command: DeclareHedge, at: Instant) -> Events:
    books.market.listing(command.symbol)
    side = "buy" if command.side in ("buy", "long") else "sell"
    event = event_from(command, HedgeDeclared, side=side)
    yield NewEvent(books.account(command.account, at).id, at, event)


def _last_movement(books: Books, account: CustomerAccount, day: date, known: int) -> Instant:
    """When cash or contracts last moved on a day, or else its start.

    It counts the uncancelled events up to the position `known`, and their restatements.
    """
    entries = books.entries_between(account, start_of(day) - 1, end_of(day))
    net = Counter[tuple[Instant, str | None]]()
    for recorded in books.source_events(entries):
        if recorded.event.is_derived or recorded.sequence <= known:
            for entry in recorded.event.entries():
                net[recorded.at, None] += entry.cash
                net[recorded.at, entry.symbol] += entry.quantity
    return max((at for (at, _), change in net.items() if change), default=start_of(day))


def _require_empty(books: Books, account: CustomerAccount, at: Instant) -> None:
    holdings, calls = books.holdings(account, at), books.count_unmet_calls(account, at)
    if holdings.cash or holdings.positions or calls:
        raise InputError(
            "account.not_empty",
            field="status",
            account=account.code,
            cash=holdings.cash,
            positions=len(holdings.positions),
            calls=calls,
        )


def _closure_flags(books: Books, account: CustomerAccount, at: Instant) -> tuple[Flag, ...]:
    """Flag a backdated closure if movements follow it, since they could not be flagged then."""
    statuses = account.customer.facts.between(ACCOUNT_STATUS, "", at)
    until = statuses[0].at - 1 if statuses else account.latest_at
    entries = books.entries_between(account, at, max(at, until))
    for recorded in books.source_events(it for it in entries if it.entry.cash or it.entry.quantity):
        if not recorded.event.is_derived:
            return (Flag("moved_since_closed", bound=recorded.at),)
    return ()


def _later_that_day(at: Instant, opened_at: Instant, earlier: Iterable[Dated[Any]]) -> Instant:
    """A date alone takes effect after that day's opening, and after that day's earlier facts."""
    times = (at, opened_at, *(fact.at for fact in earlier))
    return max(each for each in times if day_of(each) == day_of(at))

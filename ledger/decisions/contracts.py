"""Listing contracts, moving their days, and setting the calendar."""

from ledger.calendar import official_holidays
from ledger.command_fields import start_if_date_alone
from ledger.commands import ListContract, SetCalendar
from ledger.decisions.books import Books, Events, event_from, market_event
from ledger.decisions.restating.margin_formula import recalculate_margin
from ledger.decisions.restating.prices import recompute_outdated_prices
from ledger.decisions.restating.settlements import RestatementCause
from ledger.decisions.terms import is_used, require_terms
from ledger.errors import InputError
from ledger.events.market import CalendarSet, ContractListed, HolidaysAdopted
from ledger.facts import Dated, value_at
from ledger.market import Contract
from ledger.rules.flags import Flag
from ledger.series import EDITION, HOLIDAYS, LISTING, ListedDays
from ledger.symbols import names_a_day, product_of
from ledger.times import BEGINNING, FOREVER, ONE_DAY, Instant, datetime_of, day_of, end_of, start_of

# Deadlines can fall some days past a contract's last.
_HOLIDAYS_NEEDED_BEYOND = 30 * ONE_DAY


def list_contract(books: Books, command: ListContract, at: Instant) -> Events:
    symbol, first_day, last_day = command.symbol, command.first_day, command.last_day
    if first_day > last_day:
        raise InputError("contract.days_backwards", field="first_day", symbol=symbol)
    product, newest = product_of(symbol), books.market.facts.latest(LISTING, symbol)
    not_before = start_if_date_alone(command.at)
    if not_before and (other := books.market.facts.latest(LISTING, symbol, end_of(day_of(at)))):
        at = max(at, other.at)  # a date alone follows that day's other listing
    edition = command.edition or value_at(books.market.facts, EDITION, symbol, at) or product
    yield from require_terms(books, product, at)
    terms = yield from require_terms(books, edition, at)
    if terms.product != product:
        raise InputError(
            "contract.foreign_edition", field="edition", edition=edition, product=product
        )
    if terms.day_in_symbol != names_a_day(symbol):
        form = f"{product}{'29' if terms.day_in_symbol else ''}OR02"
        raise InputError(
            "contract.wrong_form", field="symbol", symbol=symbol, product=product, form=form
        )
    event = event_from(
        command,
        ContractListed,
        edition=edition,
        edition_implied=command.edition is None,
        not_before=not_before,
    )
    if newest:
        event = _relisting(books, event, newest, at)
    for year in range(first_day.year, (last_day + _HOLIDAYS_NEEDED_BEYOND).year + 1):
        if not books.market.facts.latest(HOLIDAYS, str(year)):
            yield market_event(at, HolidaysAdopted(year=year, days=official_holidays(year)))
    yield market_event(at, event)
    if newest:
        cause = RestatementCause("price_correction", "listing changed")
        yield from recompute_outdated_prices(books, [symbol], BEGINNING, cause)


def set_calendar(books: Books, command: SetCalendar, at: Instant) -> Events:
    if both := sorted(set(command.open) & set(command.closed)):
        raise InputError("contract.open_and_closed", field="open", day=both[0])
    yield market_event(at, CalendarSet(open=command.open, closed=command.closed))
    if at <= books.last_close_at:
        for product in books.market.products():
            yield from recalculate_margin(books.market, product, at)


def require_trading(books: Books, symbol: str, at: Instant) -> Contract:
    """A contract that is listed for the day of `at` and has not been delivered."""
    contract = books.market.at(at)[symbol]
    if contract.is_delivered:
        raise InputError("contract.delivered", field="symbol", symbol=symbol)
    if not contract.is_listed_today:
        listing = books.market.listing(symbol)
        raise InputError(
            "contract.not_trading",
            symbol=symbol,
            first_day=listing.first_day,
            last_day=listing.last_day,
            day=contract.day,
        )
    return contract


def _relisting(
    books: Books, event: ContractListed, newest: Dated[ListedDays], at: Instant
) -> ContractListed:
    symbol, listed = event.symbol, newest.value
    if books.market.delivery(symbol):
        raise InputError("contract.delivered", field="symbol", symbol=symbol)
    if _changes_a_used_edition(books, event, at):
        raise InputError(
            "contract.edition_would_alter_the_past",
            field="edition",
            symbol=symbol,
            at=datetime_of(at),
        )
    if at < newest.at:
        flag = Flag("listing_superseded", symbol, at, newest.at)
        return event.model_copy(update={"flags": (flag,)})
    before, after = start_of(event.first_day) - 1, end_of(event.last_day) + 1
    if (event.first_day > listed.first_day and is_used(books, [symbol], BEGINNING, before)) or (
        event.last_day < listed.last_day and is_used(books, [symbol], after, FOREVER)
    ):
        raise InputError("contract.used_outside_days", symbol=symbol)
    return event


def _changes_a_used_edition(books: Books, event: ContractListed, at: Instant) -> bool:
    market, symbol = books.market, event.symbol
    editions, since = market.facts.between(EDITION, symbol), at
    if market.facts.latest(LISTING, symbol, at) is None:
        since = BEGINNING  # the earliest listing also describes the time before it
    elif event.edition_implied:
        return False
    elif event.not_before:
        since = max([event.not_before, *(it.at for it in editions if it.at <= at)])
    until = min((it.at for it in editions if it.at > at), default=FOREVER) - 1
    is_new = event.edition != market.listing(symbol, since).edition
    return is_new and is_used(books, [symbol], since, until)

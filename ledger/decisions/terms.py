"""Products' terms: setting them whole, and amending their hours or the margin's lag alone."""

from collections.abc import Generator

from ledger.commands import AmendTerms, SetTerms
from ledger.decisions.books import Books, Events, NewEvent, market_event
from ledger.decisions.restating.fees import restate_fees
from ledger.decisions.restating.margin_formula import recalculate_margin
from ledger.decisions.restating.prices import recompute_outdated_prices
from ledger.decisions.restating.settlements import RestatementCause
from ledger.errors import InputError
from ledger.events.market import TermsAmended, TermsSet
from ledger.market import MarketView
from ledger.products import BUILT_IN_EDITIONS, built_in_terms
from ledger.series import SETTLEMENT, TERMS
from ledger.terms import Amendment, Terms
from ledger.times import BEGINNING, FOREVER, Instant, day_of, start_of


def set_terms(books: Books, command: SetTerms, at: Instant) -> Events:
    terms, market = command.terms, books.market
    since = start_of(command.from_ or day_of(at))
    # An edition needs the terms of its product. Built-in terms govern the days before these,
    # unless they lack the fees.
    is_built_in = terms.product in BUILT_IN_EDITIONS and built_in_terms(terms.product).trade_fee
    if terms.edition or is_built_in:
        yield from require_terms(books, terms.product, at)
    if terms.edition in BUILT_IN_EDITIONS:
        yield from require_terms(books, terms.edition_name, at)
    symbols = market.symbols(terms.product)
    periods = _periods_to_govern(market, terms.edition_name, since, at) if symbols else []
    recorded = [first for first, last in periods if is_used(books, symbols, first, last)]
    if symbols:
        current = market.terms(terms.product)
        if (terms.size, terms.day_in_symbol) != (current.size, current.day_in_symbol):
            raise InputError("terms.form_is_fixed", field="terms", product=terms.product)
        if altered := [first for first in recorded if not _keeps_the_past(market, terms, first)]:
            day = day_of(altered[0])
            raise InputError(
                "terms.would_alter_the_past", field="from", product=terms.product, day=day
            )
    elif terms.product in market.products() and terms.size != market.terms(terms.product).size:
        raise InputError("terms.size_is_fixed", field="terms", product=terms.product)
    yield market_event(at, TermsSet(terms=terms, since=since, ranked=True))
    cause = RestatementCause("price_correction", "terms completed")
    if periods:  # A day with neither fills nor prices may still have a close and a tape.
        yield from recompute_outdated_prices(books, symbols, periods[0][0], cause)
    if recorded:
        yield from restate_for_terms(books, terms.product, recorded[0], cause)


def restate_for_terms(
    books: Books, product: str, since: Instant, cause: RestatementCause
) -> Events:
    """Call it when other terms have come to govern days that are already recorded."""
    market = books.market
    symbols = [each for each in market.symbols(product) if not market.delivery(each)]
    yield from recompute_outdated_prices(books, symbols, since, cause)
    yield from recalculate_margin(market, product, since)
    if symbols:
        trading = books.history.trading_in(symbols, since, FOREVER)
        yield from restate_fees(books, trading, cause.reason)


def _periods_to_govern(
    market: MarketView, edition: str, since: Instant, at: Instant
) -> list[tuple[Instant, Instant]]:
    """When new terms would be in force, in order. They hold from `since`, and were set at `at`."""
    others, periods = market.facts.between(TERMS, edition), []
    if others and all(at < it.announced_at for it in others):
        # The first to be announced also govern the days until any terms begin.
        first, last = start_of(day_of(at)), min(since, others[0].at) - 1
        periods += [(first, last)] if first <= last else []
    overriding = (it.at for it in others if (it.at, it.announced_at) > (since, at))
    if since < (end := min(overriding, default=FOREVER)):
        periods.append((since, end - 1))
    return periods


def _keeps_the_past(market: MarketView, terms: Terms, since: Instant) -> bool:
    is_known = market.facts.latest(TERMS, terms.edition_name) is not None
    return is_known and terms.keeps_the_past_of(market.terms(terms.edition_name, since))


def amend_terms(books: Books, command: AmendTerms, at: Instant) -> Events:
    amendment = Amendment(hours=command.hours, margin_lag=command.margin_lag)
    if amendment == Amendment():
        raise InputError("terms.nothing_amended")
    terms = yield from require_terms(books, command.edition, at)
    since = start_of(command.from_ or day_of(at))
    if command.margin_lag and terms.edition:
        raise InputError("terms.lag_of_an_edition", field="edition", product=terms.product)
    event = TermsAmended(edition=command.edition, amendment=amendment, since=since, ranked=True)
    yield market_event(at, event)
    if command.margin_lag:
        yield from recalculate_margin(books.market, terms.product, since)


def require_terms(books: Books, edition: str, at: Instant) -> Generator[NewEvent, None, Terms]:
    """Return the terms in force, or refuse an unknown edition.

    Built-in terms are recorded at their first use, so that no later release alters them.
    """
    if edition in BUILT_IN_EDITIONS and not books.market.facts.latest(TERMS, edition):
        yield market_event(at, TermsSet(terms=built_in_terms(edition), since=BEGINNING))
    return books.market.terms(edition, at)


def is_used(books: Books, symbols: list[str], since: Instant, until: Instant) -> bool:
    """Whether any of the symbols has a settlement price or a fill in the period."""
    facts = books.market.facts
    is_priced = any(facts.between(SETTLEMENT, symbol, since - 1, until) for symbol in symbols)
    return is_priced or books.history.has_fills(symbols, since, until)

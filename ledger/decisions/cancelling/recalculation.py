"""Recalculating whatever was derived from the facts that a cancellation has retracted."""

from ledger import series
from ledger.decisions.accounts import move_closures
from ledger.decisions.books import Books, Events, market_event
from ledger.decisions.cancelling.affected import Affected
from ledger.decisions.cancelling.reversal import Reverser, settled_lines
from ledger.decisions.cancelling.targets import prices_at_close
from ledger.decisions.restating.fees import restate_account_fees
from ledger.decisions.restating.final_prices import (
    move_from_cancelled_close,
    move_to_close,
    moved_from,
)
from ledger.decisions.restating.margin_formula import recalculate_margin
from ledger.decisions.restating.prices import recompute_price, review_next_move
from ledger.decisions.restating.settlements import resettle
from ledger.decisions.terms import restate_for_terms
from ledger.events.market import TermsSet
from ledger.events.retractions import EventSuperseded
from ledger.market import MarketView
from ledger.rules.closing import computed_price
from ledger.symbols import product_of, product_of_edition
from ledger.times import Instant, day_of, start_of


def recalculate(books: Books, reverser: Reverser, target: str, affected: Affected) -> Events:
    market, cause = books.market, reverser.cause
    for at, close in sorted(affected.closes.items()):
        yield from _clear_close(books, reverser, close, at)
    for close_at in _last_closes_before_deliveries(market, affected):
        yield from move_to_close(books, close_at, cause)
    for symbol, at in affected.closes_with_other_prices():
        yield from _reprice(books, reverser, target, symbol, at)
    yield from _recalculate_margins(market, affected)
    for symbol, times in affected.of_market(series.SETTLEMENT).items():
        for at in times:
            yield from review_next_move(books, symbol, at)
    for product, since in _products_with_other_terms(market, affected).items():
        if product in market.products():
            yield from restate_for_terms(books, product, since, cause)
    for (stream, _), since in affected.of_accounts(series.DISCOUNT).items():
        # A discount with a date alone may have followed the cancelled one, and now begins earlier.
        day_start = start_of(day_of(since))
        yield from restate_account_fees(books, books.account_in(stream), day_start, cause.reason)
    for stream in sorted(affected.accounts):
        yield from move_closures(books, books.account_in(stream))
    yield from _drop_unused_terms(books, affected)


def _last_closes_before_deliveries(market: MarketView, affected: Affected) -> list[Instant]:
    """The close of the last day of each symbol whose delivery was cancelled."""
    symbols = affected.of_market(series.DELIVERY).keys() & set(market.symbols())
    closes = {market.close_of(market.listing(symbol).last_day) for symbol in symbols}
    return sorted(filter(None, closes))


def _clear_close(books: Books, reverser: Reverser, close: str, at: Instant) -> Events:
    """Cancelling a close also cancels the corrections of its prices, and its restatements."""
    restatements = [it for it in books.history.restatements_at(at) if settled_lines(it.event)]
    corrections = [it for it in prices_at_close(books, at) if not moved_from(it)]
    for recorded in [*corrections, *restatements]:
        yield from reverser.reverse(recorded, close)
    yield from move_from_cancelled_close(books, at, reverser.cause)


def _reprice(books: Books, reverser: Reverser, target: str, symbol: str, at: Instant) -> Events:
    """Settle a symbol at whichever price of the close is left. There may be none."""
    market, cause = books.market, reverser.cause
    if not computed_price(market, symbol, at):
        while (settled := market.settlement_at(symbol, at)) and not settled.value.published:
            yield market_event(at, EventSuperseded(event=settled.sequence))
    if settled := market.settlement_at(symbol, at):
        yield from resettle(books, symbol, at, settled.value.price, cause)
    else:
        for recorded in list(books.history.restatements_at(at)):
            if any(line.symbol == symbol for line in settled_lines(recorded.event)):
                yield from reverser.reverse(recorded, target)
    yield from recalculate_margin(market, product_of(symbol), at, at)
    yield from recompute_price(books, symbol, market.settling_time(symbol, day_of(at)) or at, cause)
    yield from review_next_move(books, symbol, at)


def _recalculate_margins(market: MarketView, affected: Affected) -> Events:
    closes, days = affected.closes, [at for _, _, at in affected.facts[series.DAY_IS_OPEN.name]]
    for product in market.facts.keys(series.MARGIN_FIGURE):
        if closes:
            yield from recalculate_margin(market, product, min(closes), max(closes))
        if days:
            yield from recalculate_margin(market, product, min(days))


def _products_with_other_terms(market: MarketView, affected: Affected) -> dict[str, Instant]:
    """By product, since when it may be governed by other terms, or by another edition's."""
    found: dict[str, Instant] = {}
    changed = list(affected.other_terms().items())
    for symbol in affected.of_market(series.LISTING):
        product = product_of(symbol)
        has_editions = any(it.startswith(f"{product}-") for it in market.facts.keys(series.TERMS))
        if has_editions and symbol in market.symbols():
            changed.append((product, start_of(market.listing(symbol).first_day)))
    for edition, since in changed:
        product = product_of_edition(edition)
        found[product] = min(since, found.get(product, since))
    return found


def _drop_unused_terms(books: Books, affected: Affected) -> Events:
    """Withdraw built-in terms that no fact needs, so that the product's size can change again."""
    market = books.market
    named = {key for facts in affected.facts.values() for _, key, _ in facts}
    named.update(map(product_of, affected.of_market(series.LISTING)))
    for product in sorted(set(map(product_of_edition, named)) & set(market.products())):
        if market.symbols(product):
            continue
        editions = [
            it for it in market.facts.keys(series.TERMS) if product_of_edition(it) == product
        ]
        about = [it for name in editions for it in books.history.facts_about(name)]
        built_in = [it for it in about if it.event.is_derived and isinstance(it.event, TermsSet)]
        others = [it.event for it in about if not it.event.is_derived]
        # Built-in terms without fees are adopted for a listing, but never for a broker's own terms.
        lack_fees = all(vars(it.event)["terms"].trade_fee is None for it in built_in)
        are_own_terms = all(isinstance(it, TermsSet) and not it.terms.edition for it in others)
        if not others or (lack_fees and are_own_terms):
            for recorded in built_in:
                yield market_event(recorded.at, EventSuperseded(event=recorded.sequence))

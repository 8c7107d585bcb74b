"""Working out again whatever followed from the facts that a cancellation has taken back."""

from commands.writing.books import Books
from commands.writing.cancelling.affected import Touched
from commands.writing.cancelling.targets import prices_at_close
from commands.writing.restating.fees import follow_discount
from commands.writing.restating.formula import follow_formula
from commands.writing.restating.prices import follow_tape, review_next_move
from commands.writing.restating.settlements import settle_anew
from commands.writing.restating.terms import follow_terms
from commands.writing.restating.undoing import Undoer, settled_lines
from ledger import series
from ledger.events.market import TermsSet
from ledger.events.retractions import EventSuperseded
from ledger.market import MarketView
from ledger.rules.closing import computed_price
from ledger.symbols import product_of
from ledger.times import Instant, day_of, start_of
from projections.as_of import event_lookups


def follow(books: Books, undoer: Undoer, target: str, touched: Touched) -> None:
    market, why = books.market, undoer.why
    for at, close in sorted(touched.closes.items()):
        _clear_close(books, undoer, close, at)
    for symbol, at in touched.closes_with_other_prices(market):
        _follow_price(books, undoer, target, symbol, at)
    _follow_formulas(books, touched)
    for symbol, times in touched.of_market(series.SETTLEMENT).items():
        for at in sorted(times):
            review_next_move(books, symbol, at)
    for product, since in _other_terms(market, touched).items():
        if product in market.products():
            follow_terms(books, product, since, why)
    for stream, _, since in touched.of_accounts(series.DISCOUNT):
        # A discount with a date alone may have followed the cancelled one, and now begins earlier.
        follow_discount(books, books.account_in(stream), start_of(day_of(since)), why.reason)
    _drop_unused_terms(books, touched)


def _clear_close(books: Books, undoer: Undoer, close: str, at: Instant) -> None:
    """A close takes with it the corrections of its prices, and all that restated it."""
    restatements = event_lookups.restatements_at(books.view(), at)
    restating = [it for it in restatements if settled_lines(it.event)]
    for recorded in [*prices_at_close(books, at), *restating]:
        undoer.undo(recorded, close)


def _follow_price(books: Books, undoer: Undoer, target: str, symbol: str, at: Instant) -> None:
    market, why = books.market, undoer.why
    if not computed_price(market, symbol, at):
        while (settled := market.settlement_at(symbol, at)) and not settled.value.published:
            books.record_market(at, EventSuperseded(event=settled.sequence))
    if settled := market.settlement_at(symbol, at):
        settle_anew(books, symbol, at, settled.value.price, why)
    else:
        for recorded in list(event_lookups.restatements_at(books.view(), at)):
            if any(line.symbol == symbol for line in settled_lines(recorded.event)):
                undoer.undo(recorded, target)
    follow_formula(books, product_of(symbol), at, at)
    follow_tape(books, symbol, market.settling_time(symbol, day_of(at)) or at, why)
    review_next_move(books, symbol, at)


def _follow_formulas(books: Books, touched: Touched) -> None:
    days = touched.of_market(series.DAY_IS_OPEN).values()
    calendar_since = min((min(times) for times in days), default=None)
    for product in books.market.facts.keys(series.MARGIN_FIGURE):
        if touched.closes:
            follow_formula(books, product, min(touched.closes), max(touched.closes))
        if calendar_since is not None:
            follow_formula(books, product, calendar_since)


def _other_terms(market: MarketView, touched: Touched) -> dict[str, Instant]:
    """By product, since when it may be governed by other terms, or by another edition's."""
    found: dict[str, Instant] = {}
    changed = list(touched.other_terms(market).items())
    for symbol in touched.of_market(series.LISTING):
        product = product_of(symbol)
        has_editions = any(it.startswith(f"{product}-") for it in market.facts.keys(series.TERMS))
        if has_editions and symbol in market.symbols():
            changed.append((product, start_of(market.listing(symbol).first_day)))
    for edition, since in changed:
        product = edition.partition("-")[0]
        found[product] = min(since, found.get(product, since))
    return found


def _drop_unused_terms(books: Books, touched: Touched) -> None:
    """Built-in terms go with the last fact that needed them, or they would fix a product's size."""
    market = books.market
    named = {key for places in touched.facts.values() for _, key in places}
    named.update(map(product_of, touched.of_market(series.LISTING)))
    for product in sorted({key.partition("-")[0] for key in named} & set(market.products())):
        if market.symbols(product):
            continue
        editions = [it for it in market.facts.keys(series.TERMS) if it.partition("-")[0] == product]
        about = [it for name in editions for it in event_lookups.facts_about(books.view(), name)]
        built_in = [it for it in about if it.event.is_derived and isinstance(it.event, TermsSet)]
        users = [it.event for it in about if not it.event.is_derived]
        # Built-in terms without fees come in for a listing, but never for a broker's own terms.
        is_stand_in = all(vars(it.event)["terms"].trade_fee is None for it in built_in)
        if all(is_stand_in and isinstance(it, TermsSet) and not it.terms.edition for it in users):
            for recorded in built_in:
                books.record_market(recorded.at, EventSuperseded(event=recorded.sequence))

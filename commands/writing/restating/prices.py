"""A close's price has changed, or what it was computed from: bring the books into line."""

from collections.abc import Iterator

from commands.writing.books import Books
from commands.writing.restating.formula import follow_formula
from commands.writing.restating.settlements import Why, settle_anew
from ledger.events.market import PriceCorrected, PriceReviewed
from ledger.market import MarketView
from ledger.rules.closing import computed_price, price_flags
from ledger.rules.trading import moves_past_band
from ledger.symbols import product_of
from ledger.times import Instant, day_of, end_of, start_of
from projections.compliance.findings import PRICE_RULES, flagged

LATE_TAPE = Why("price_correction", "late trades on the market's tape")


def record_price(books: Books, at: Instant, correction: PriceCorrected, why: Why) -> None:
    """A correction that arrives after a later one changes nothing, unless that is cancelled."""
    symbol = correction.symbol
    books.record_market(at, correction)
    settled = books.market.settlement_at(symbol, at)
    if settled and settled.value.price != correction.previous:
        settle_anew(books, symbol, at, settled.value.price, why)
        follow_formula(books, product_of(symbol), at, at)
        review_next_move(books, symbol, at)


def follow_tape(books: Books, symbol: str, at: Instant, why: Why) -> None:
    """A computed price follows its day's tape, and a published one is checked against it anew.

    Only a close computes a price, so a skipped last day gets none from its tape.
    """
    market, day = books.market, day_of(at)
    computed, settled = computed_price(market, symbol, at), market.settlement_on(symbol, day)
    if settled and settled.published:
        _review(books, symbol, at, settled.price)
    elif computed and computed != (settled and settled.price) and (settled or market.close_of(day)):
        correction = PriceCorrected(
            symbol=symbol,
            price=computed,
            previous=settled.price if settled else None,
            reason=why.reason or "",
            requested_at=books.now,
            published=False,
            flags=tuple(price_flags(market, symbol, computed, computed, at)),
        )
        record_price(books, at, correction, why)


def closes_off_their_tape(market: MarketView, symbol: str, since: Instant) -> Iterator[Instant]:
    """The closes with no published price of the symbol, where its tape now gives another."""
    listing = market.listing(symbol)
    after = max(since, start_of(listing.first_day)) - 1
    for at in market.closes_between(after, end_of(listing.last_day)):
        price, is_published = market.settlement_on(symbol, day_of(at)) or (None, False)
        if not is_published and computed_price(market, symbol, at) != price:
            yield at


def review_late_tapes(books: Books) -> None:
    """Bring closes into line with market trades that reached the tape after them."""
    late_tapes, books.late_tapes = books.late_tapes, {}
    for (symbol, close_at), computed_before in sorted(late_tapes.items()):
        if computed_price(books.market, symbol, close_at) != computed_before:
            follow_tape(books, symbol, close_at, LATE_TAPE)


def review_next_move(books: Books, symbol: str, at: Instant) -> None:
    """Flag the next close if it now moves past the band. An outdated flag lapses by itself."""
    before, following = (
        books.market.settlement(symbol, at),
        books.market.next_settlement(symbol, at),
    )
    if before and following:
        next_at, price = following
        if moves_past_band(books.market.at(next_at)[symbol].terms, before.value.price, price):
            _review(books, symbol, next_at, price)


def _review(books: Books, symbol: str, at: Instant, price: int) -> None:
    """Record a price's flags, unless they are those that it already has."""
    computed = computed_price(books.market, symbol, at)
    flags = tuple(price_flags(books.market, symbol, price, computed, at))
    standing = {
        (it.rule, symbol, it.figure, it.bound)
        for it in flagged(books.view(at), None, None, at, 0, None)
        if it.symbol == symbol and it.rule in PRICE_RULES and not it.is_cancelled
    }
    if standing != set(flags):
        books.record_market(at, PriceReviewed(symbol=symbol, price=price, flags=flags))

"""What is recalculated when a close's price changes, or the trades that it was computed from."""

from collections.abc import Iterable, Iterator

from ledger.decisions.books import Books, Events, market_event
from ledger.decisions.restating.margin_formula import recalculate_margin
from ledger.decisions.restating.settlements import RestatementCause, resettle
from ledger.events.market import PriceCorrected, PriceReviewed
from ledger.market import MarketView
from ledger.rules.closing import computed_price, price_flags
from ledger.rules.trading import moves_past_band
from ledger.symbols import product_of
from ledger.times import Instant, day_of, end_of, start_of

_LATE_TRADES = RestatementCause("price_correction", "late trades on the market's tape")


def change_price(
    books: Books, at: Instant, correction: PriceCorrected, cause: RestatementCause
) -> Events:
    """A correction that arrives after a later one changes nothing, unless that is cancelled."""
    symbol = correction.symbol
    yield market_event(at, correction)
    settled = books.market.settlement_at(symbol, at)
    if settled and settled.value.price != correction.previous:
        yield from resettle(books, symbol, at, settled.value.price, cause)
        yield from recalculate_margin(books.market, product_of(symbol), at, at)
        yield from review_next_move(books, symbol, at)


def recompute_price(books: Books, symbol: str, at: Instant, cause: RestatementCause) -> Events:
    """A computed price follows its day's tape, and a published one is checked against it again.

    Only a close computes a price, so a skipped last day gets none from its tape.
    """
    market, day = books.market, day_of(at)
    computed, settled = computed_price(market, symbol, at), market.settlement_on(symbol, day)
    if settled and settled.published:
        yield from _review(books, symbol, at, settled.price)
    elif computed and computed != (settled and settled.price) and (settled or market.close_of(day)):
        correction = PriceCorrected(
            symbol=symbol,
            price=computed,
            previous=settled.price if settled else None,
            reason=cause.reason or "",
            requested_at=books.now,
            published=False,
            flags=tuple(price_flags(market, symbol, computed, computed, at)),
        )
        yield from change_price(books, at, correction, cause)


def outdated_closes(market: MarketView, symbol: str, since: Instant) -> Iterator[Instant]:
    """The closes with no published price of the symbol, where its tape now gives another."""
    listing = market.listing(symbol)
    after = max(since, start_of(listing.first_day)) - 1
    for at in market.closes_between(after, end_of(listing.last_day)):
        price, is_published = market.settlement_on(symbol, day_of(at)) or (None, False)
        if not is_published and computed_price(market, symbol, at) != price:
            yield at


def recompute_outdated_prices(
    books: Books, symbols: Iterable[str], since: Instant, cause: RestatementCause
) -> Events:
    """Call it when a listing or terms have changed, since they decide what a close computes."""
    for symbol in symbols:
        if not books.market.delivery(symbol):
            for at in list(outdated_closes(books.market, symbol, since)):
                yield from recompute_price(books, symbol, at, cause)


def close_missed_by(books: Books, symbol: str, at: Instant) -> Instant | None:
    """The recorded close whose price should have included a market trade made at `at`."""
    if at > books.last_close_at:
        return None
    close_at = books.market.settling_time(symbol, day_of(at))
    return close_at if close_at and at <= close_at else None


class LateTrades:
    """Market trades that missed the same close. Make this before the first of them is recorded."""

    def __init__(self, books: Books, symbol: str, close_at: Instant) -> None:
        self.symbol, self.close_at = symbol, close_at
        self._books = books
        self._price_before = computed_price(books.market, symbol, close_at)

    def restate(self) -> Events:
        if computed_price(self._books.market, self.symbol, self.close_at) != self._price_before:
            yield from recompute_price(self._books, self.symbol, self.close_at, _LATE_TRADES)


def review_next_move(books: Books, symbol: str, at: Instant) -> Events:
    """Flag the next close if it now moves past the band. An outdated flag lapses by itself."""
    market = books.market
    before, following = market.settlement(symbol, at), market.next_settlement(symbol, at)
    if before and following:
        next_at, price = following
        if moves_past_band(market.at(next_at)[symbol].terms, before.value.price, price):
            yield from _review(books, symbol, next_at, price)


def _review(books: Books, symbol: str, at: Instant, price: int) -> Events:
    """Record a price's flags, unless it already has exactly those."""
    computed = computed_price(books.market, symbol, at)
    flags = tuple(price_flags(books.market, symbol, price, computed, at))
    if books.price_flags(symbol, at) != set(flags):
        yield market_event(at, PriceReviewed(symbol=symbol, price=price, flags=flags))

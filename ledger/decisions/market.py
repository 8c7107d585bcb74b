"""What the exchange publishes during the day."""

from ledger.commands import (
    MarketTrade,
    MarkPrice,
    OpeningAuction,
    SetMargin,
    SetMinted,
    SetOpenInterest,
)
from ledger.decisions.books import Books, Events, NewEvent, market_event
from ledger.decisions.contracts import require_trading
from ledger.decisions.terms import require_terms
from ledger.events.market import (
    AuctionHeld,
    MarginPublished,
    MarketTraded,
    MintedSet,
    OpenInterestPublished,
    PriceMarked,
)
from ledger.rules.margin_rate import published_margin_flags
from ledger.series import PublishedMargin
from ledger.streams import TAPE_STREAM
from ledger.times import Instant, instant_of


def opening_auction(books: Books, command: OpeningAuction, at: Instant) -> Events:
    require_trading(books, command.symbol, at)
    yield market_event(at, AuctionHeld(symbol=command.symbol, price=command.price))


def market_trade(books: Books, command: MarketTrade, at: Instant) -> Events:
    """If the day is already closed, `LateTrades` restates its price once for many trades."""
    require_trading(books, command.symbol, at)
    event = MarketTraded(symbol=command.symbol, quantity=command.quantity, price=command.price)
    yield NewEvent(TAPE_STREAM, at, event)


def mark_price(books: Books, command: MarkPrice, at: Instant) -> Events:
    require_trading(books, command.symbol, at)
    yield NewEvent(TAPE_STREAM, at, PriceMarked(symbol=command.symbol, price=command.price))


def set_open_interest(books: Books, command: SetOpenInterest, at: Instant) -> Events:
    require_trading(books, command.symbol, at)
    yield market_event(at, OpenInterestPublished(symbol=command.symbol, quantity=command.quantity))


def set_margin(books: Books, command: SetMargin, at: Instant) -> Events:
    terms = yield from require_terms(books, command.product, at)
    published = PublishedMargin(command.initial, command.additional)
    since = instant_of(command.from_) if command.from_ else at
    flags = published_margin_flags(books.market, terms.product, published, since)
    event = MarginPublished(product=terms.product, **published._asdict(), since=since, flags=flags)
    yield market_event(at, event)


def set_minted(books: Books, command: SetMinted, at: Instant) -> Events:
    terms = yield from require_terms(books, command.product, at)
    yield market_event(at, MintedSet(product=terms.product, quantity=command.quantity))

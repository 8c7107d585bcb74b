"""What the exchange publishes during the day."""

from commands.models import (
    MarketTrade,
    MarkPrice,
    OpeningAuction,
    RecordImport,
    SetMargin,
    SetMinted,
    SetOpenInterest,
)
from commands.writing.books import Books
from commands.writing.handlers.listing import require_trading
from commands.writing.handlers.terms import require_terms
from ledger.events.market import (
    AuctionHeld,
    FileImported,
    MarginPublished,
    MarketTraded,
    MintedSet,
    OpenInterestPublished,
    PriceMarked,
)
from ledger.rules.closing import computed_price
from ledger.streams import TAPE_STREAM
from ledger.times import Instant, instant_of


def opening_auction(books: Books, command: OpeningAuction, at: Instant) -> None:
    require_trading(books, command.symbol, at)
    books.record_market(at, AuctionHeld(symbol=command.symbol, price=command.price))


def market_trade(books: Books, command: MarketTrade, at: Instant) -> None:
    symbol, quantity, price = command.symbol, command.quantity, command.price
    day = require_trading(books, symbol, at).day
    close_at = books.market.settling_time(symbol, day) if at <= books.last_close_at else None
    if close_at and at <= close_at and (symbol, close_at) not in books.late_tapes:
        books.late_tapes[symbol, close_at] = computed_price(books.market, symbol, close_at)
    books.market.tape(symbol, day).add_trade(at, quantity, price)
    books.record_in(TAPE_STREAM, at, MarketTraded(symbol=symbol, quantity=quantity, price=price))


def mark_price(books: Books, command: MarkPrice, at: Instant) -> None:
    day = require_trading(books, command.symbol, at).day
    books.market.tape(command.symbol, day).add_mark(at, command.price)
    books.record_in(TAPE_STREAM, at, PriceMarked(symbol=command.symbol, price=command.price))


def set_open_interest(books: Books, command: SetOpenInterest, at: Instant) -> None:
    require_trading(books, command.symbol, at)
    books.record_market(at, OpenInterestPublished(symbol=command.symbol, quantity=command.quantity))


def set_margin(books: Books, command: SetMargin, at: Instant) -> None:
    event = MarginPublished(
        product=require_terms(books, command.product, at).product,
        initial=command.initial,
        additional=command.additional,
        since=instant_of(command.from_) if command.from_ else at,
    )
    books.record_market(at, event)


def set_minted(books: Books, command: SetMinted, at: Instant) -> None:
    product = require_terms(books, command.product, at).product
    books.record_market(at, MintedSet(product=product, quantity=command.quantity))


def record_import(books: Books, command: RecordImport, at: Instant) -> None:
    event = FileImported(
        kind=command.kind,
        name=command.name,
        sha256=command.sha256,
        rows=command.rows,
        default_time=command.default_time,
    )
    books.record_market(at, event)

"""The facts that cannot stand without what has just been undone. One function for each reason."""

from collections.abc import Iterable, Iterator
from typing import Any

from commands.writing.books import Books
from commands.writing.cancelling.affected import Touched
from commands.writing.restating.transfers import uncovered_transfers
from ledger import series
from ledger.errors import InputError
from ledger.events import Recorded
from ledger.events.account import Cancellation, MarginCallIssued
from ledger.events.fills import PositionsSettled, TradeRecorded
from ledger.facts import Dated, Series
from ledger.market import MarketView
from ledger.rules.closing import computed_price
from ledger.streams import account_of
from ledger.times import BEGINNING, FOREVER, day_of, end_of, start_of
from ledger.wording import Message
from projections.as_of import event_lookups
from projections.as_of.imports import IMPORTED, ImportLookup
from projections.as_of.view import AsOfView

_MOST_NAMED = 50
_PRICES: tuple[Series[Any], ...] = (series.SETTLEMENT, series.OPEN_INTEREST, series.AUCTION)

# What is announced or settled for an account goes with its fills, and holds nothing up.
_NEVER_RESTING = (Cancellation, PositionsSettled, MarginCallIssued)


def resting_on(books: Books, touched: Touched) -> dict[str, int]:
    """The commands, each with the position of one of its events."""
    view = books.view()
    reasons = (
        _on_openings,
        _on_listings,
        _on_terms,
        _on_closes,
        _on_tapes,
        _deliveries,
        _on_holdings,
    )
    return {
        recorded.command_id: recorded.sequence
        for reason in reasons
        for recorded in reason(books, view, touched)
        if not (recorded.event.is_derived or isinstance(recorded.event, _NEVER_RESTING))
    }


def require_nothing_rests(books: Books, target: str, touched: Touched) -> None:
    resting = resting_on(books, touched)
    if not resting:
        return
    commands = sorted(resting, key=resting.__getitem__, reverse=True)
    named, more = commands[:_MOST_NAMED], max(0, len(commands) - _MOST_NAMED)
    hints = [Message("cancel.and_more", count=more)] if more else []
    if any(each.startswith(IMPORTED) for each in commands):
        hints.append(Message("cancel.imported", imports=_imports_of(books.view(), resting)))
    raise InputError(
        "cancel.rested_on",
        field="target",
        target=target,
        named=named,
        hints=hints,
        resting=commands,
    )


def _on_openings(books: Books, view: AsOfView, touched: Touched) -> Iterator[Recorded]:
    for stream, _, _ in touched.of_accounts(series.OPENED):
        account = books.account_in(stream)
        until = account.customer.opened_at - 1 if account.opening_event else FOREVER
        yield from event_lookups.of_account(view, account_of(stream), until)


def _on_listings(books: Books, view: AsOfView, touched: Touched) -> Iterator[Recorded]:
    for symbol in touched.of_market(series.LISTING):
        listing = books.market.facts.latest(series.LISTING, symbol)
        if listing is None:
            yield from event_lookups.trading_in(view, [symbol], BEGINNING, FOREVER)
            yield from event_lookups.facts_about(view, symbol)
            continue
        before, after = start_of(listing.value.first_day) - 1, end_of(listing.value.last_day) + 1
        for since, until in ((BEGINNING, before), (after, FOREVER)):
            yield from event_lookups.trading_in(view, [symbol], since, until)
            for each in _PRICES:
                yield from _events(view, books.market.facts.between(each, symbol, since - 1, until))


def _on_terms(books: Books, view: AsOfView, touched: Touched) -> Iterator[Recorded]:
    market = books.market
    since_by_edition = touched.other_terms(market)
    for edition in touched.of_market(series.TERMS):
        since = since_by_edition[edition]
        named = [
            it for each in market.symbols() for it in market.facts.between(series.EDITION, each)
        ]
        if market.facts.latest(series.TERMS, edition) is None:
            yield from _events(view, (it for it in named if it.value == edition))
            for symbol in market.symbols(edition):
                yield from _events(view, market.facts.between(series.LISTING, symbol))
            for other in market.facts.keys(series.TERMS):
                if other.startswith(f"{edition}-"):
                    yield from event_lookups.facts_about(view, other)
            yield from event_lookups.facts_about(view, edition)
            continue
        symbols = [it for it in market.symbols() if edition in _editions_of(market, it)]
        for symbol in symbols:
            yield from _events(view, market.facts.between(series.DELIVERY, symbol, since - 1))
        trading = event_lookups.trading_in(view, symbols, since, FOREVER)
        yield from (recorded for recorded in trading if _lacks_a_tariff(market, recorded))


def _editions_of(market: MarketView, symbol: str) -> set[str]:
    """Every edition that has governed a symbol."""
    named = market.facts.between(series.EDITION, symbol)
    return {market.listing(symbol, BEGINNING).edition, *(it.value for it in named)}


def _lacks_a_tariff(market: MarketView, recorded: Recorded) -> bool:
    fill = recorded.event
    is_by_tariff = isinstance(fill, TradeRecorded) and not fill.stated
    return is_by_tariff and not market.at(recorded.at)[vars(fill)["symbol"]].tariff.is_known


def _on_closes(books: Books, view: AsOfView, touched: Touched) -> Iterator[Recorded]:
    """A correction of a close's own price goes with it. A price that was added to it does not."""
    priced = touched.of_market(series.SETTLEMENT)
    for at in touched.closes:
        for symbol in books.market.symbols_trading(day_of(at)):
            if at not in priced.get(symbol, ()):
                yield from _events(
                    view, books.market.facts.between(series.SETTLEMENT, symbol, at - 1, at)
                )


def _on_tapes(books: Books, view: AsOfView, touched: Touched) -> Iterator[Recorded]:
    """A close whose price was computed needs a trade on the tape, or else a published price."""
    market = books.market
    for symbol, at in touched.closes_with_other_prices(market):
        prices = market.facts.between(series.SETTLEMENT, symbol, at - 1, at)
        if prices and not prices[-1].value.published and not computed_price(market, symbol, at):
            yield from _events(view, prices)


def _deliveries(books: Books, view: AsOfView, touched: Touched) -> Iterator[Recorded]:
    """While a delivery stands, its symbol's listing, fills and prices cannot change."""
    symbols = {symbol for _, symbol in touched.fills} | {symbol for symbol, _ in touched.tapes}
    symbols.update(touched.of_market(series.LISTING, *_PRICES))
    for at in touched.closes:  # a late tape may have added a price, which would go with the close
        symbols.update(it for it in books.market.symbols() if books.market.settlement_at(it, at))
    return _events(view, filter(None, map(books.market.delivery, sorted(symbols))))


def _on_holdings(books: Books, view: AsOfView, touched: Touched) -> Iterator[Recorded]:
    """Nobody delivers certificates, or transfers contracts, that they did not hold."""
    for stream, product, at in touched.of_accounts(
        series.CERTIFICATES_COUNTED, series.CERTIFICATES_MOVED
    ):
        customer = books.account_in(stream).customer
        moves = customer.facts.between(series.CERTIFICATES_MOVED, product, at - 1)
        yield from _events(
            view,
            (it for it in moves if it.value < 0 and customer.certificates(product, it.at) < 0),
        )
    for (stream, symbol), at in touched.fills.items():
        yield from _events(view, uncovered_transfers(books, books.account_in(stream), symbol, at))


def _events(view: AsOfView, facts: Iterable[Dated[Any]]) -> Iterator[Recorded]:
    return event_lookups.uncancelled_events(view, (fact.sequence for fact in facts))


def _imports_of(view: AsOfView, resting: dict[str, int]) -> list[str]:
    """The imports that made some of the commands: each is the last receipt before one."""
    made = (sequence for command, sequence in resting.items() if command.startswith(IMPORTED))
    receipts = filter(None, map(ImportLookup(view).last_before, sorted(made)))
    return list(dict.fromkeys(it.command_id for it in receipts))[::-1]

"""The facts that depend on those just reversed. Each kind of dependency has one function."""

from collections.abc import Iterator
from typing import Any

from ledger import series
from ledger.decisions.books import Books
from ledger.decisions.cancelling.affected import Affected
from ledger.decisions.restating.final_prices import as_commanded, moved_from
from ledger.decisions.transfers import uncovered_transfers
from ledger.errors import InputError
from ledger.events import Recorded
from ledger.events.account import Cancellation, MarginCallIssued
from ledger.events.fills import PositionsSettled, TradeRecorded
from ledger.events.market import IMPORTED
from ledger.facts import Dated, Series, value_at
from ledger.market import MarketView
from ledger.rules.closing import computed_price
from ledger.streams import account_of
from ledger.times import BEGINNING, FOREVER, day_of, end_of, start_of
from ledger.wording import Message

_MOST_NAMED = 50
_PRICES: tuple[Series[Any], ...] = (series.SETTLEMENT, series.OPEN_INTEREST, series.AUCTION)

# Settlements and calls are consequences of fills, so they never block a cancellation.
_NEVER_DEPENDENT = (Cancellation, PositionsSettled, MarginCallIssued)


def dependents_of(books: Books, affected: Affected) -> dict[str, int]:
    """The ids of the dependent commands, each with the position of one of its events."""
    kinds = (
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
        for find in kinds
        for recorded in map(as_commanded, find(books, affected))
        if not (recorded.event.is_derived or isinstance(recorded.event, _NEVER_DEPENDENT))
    }


def refusal_for(books: Books, target: str, dependents: dict[str, int]) -> InputError:
    """Names the dependents, newest first, and the imports that brought any of them."""
    commands = sorted(dependents, key=dependents.__getitem__, reverse=True)
    named, more = commands[:_MOST_NAMED], max(0, len(commands) - _MOST_NAMED)
    hints = [Message("cancel.and_more", count=more)] if more else []
    if imported := sorted(dependents[it] for it in commands if it.startswith(IMPORTED)):
        receipts = dict.fromkeys(it.command_id for it in books.history.imports_before(imported))
        hints.append(Message("cancel.imported", imports=list(reversed(receipts))))
    figures = {"target": target, "named": named, "hints": hints, "resting": commands}
    return InputError("cancel.rested_on", field="target", **figures)


def _on_openings(books: Books, affected: Affected) -> Iterator[Recorded]:
    for stream, _ in affected.of_accounts(series.OPENED):
        account = books.account_in(stream)
        until = account.customer.opened_at - 1 if account.opening_event else FOREVER
        yield from books.history.of_account(account_of(stream), until)


def _on_listings(books: Books, affected: Affected) -> Iterator[Recorded]:
    facts, history = books.market.facts, books.history
    for symbol in affected.of_market(series.LISTING):
        listing = value_at(facts, series.LISTING, symbol)
        if listing is None:
            yield from history.trading_in([symbol], BEGINNING, FOREVER)
            yield from history.facts_about(symbol)
            continue
        before, after = start_of(listing.first_day) - 1, end_of(listing.last_day) + 1
        for since, until in ((BEGINNING, before), (after, FOREVER)):
            yield from history.trading_in([symbol], since, until)
            for each in _PRICES:
                yield from books.source_events(facts.between(each, symbol, since - 1, until))


def _on_terms(books: Books, affected: Affected) -> Iterator[Recorded]:
    market, facts, history = books.market, books.market.facts, books.history
    for edition in affected.of_market(series.TERMS):
        if facts.latest(series.TERMS, edition) is None:
            named = (it for each in market.symbols() for it in facts.between(series.EDITION, each))
            yield from books.source_events(it for it in named if it.value == edition)
            for symbol in market.symbols(edition):
                yield from books.source_events(facts.between(series.LISTING, symbol))
            for other in facts.keys(series.TERMS):
                if other.startswith(f"{edition}-"):
                    yield from history.facts_about(other)
            yield from history.facts_about(edition)
            continue
        since = affected.other_terms()[edition]
        symbols = [it for it in market.symbols() if edition in _editions_of(market, it)]
        for symbol in symbols:
            yield from books.source_events(facts.between(series.DELIVERY, symbol, since - 1))
        trading = history.trading_in(symbols, since, FOREVER)
        yield from (recorded for recorded in trading if _lacks_a_tariff(market, recorded))


def _editions_of(market: MarketView, symbol: str) -> set[str]:
    """Every edition that has governed a symbol."""
    named = market.facts.between(series.EDITION, symbol)
    return {market.listing(symbol, BEGINNING).edition, *(it.value for it in named)}


def _lacks_a_tariff(market: MarketView, recorded: Recorded) -> bool:
    fill = recorded.event
    if not isinstance(fill, TradeRecorded) or fill.stated:
        return False
    return not market.at(recorded.at)[fill.symbol].tariff.is_known


def _on_closes(books: Books, affected: Affected) -> Iterator[Recorded]:
    """A correction of a close's own price is cancelled with it. An added price is a dependent.

    A last day's price that was given before the close is neither: it moves to the day's end.
    """
    priced = affected.of_market(series.SETTLEMENT)
    for at in affected.closes:
        for symbol in books.market.symbols_trading(day_of(at)):
            if at not in priced.get(symbol, ()):
                added = books.market.facts.between(series.SETTLEMENT, symbol, at - 1, at)
                yield from (it for it in books.source_events(added) if not moved_from(it))


def _on_tapes(books: Books, affected: Affected) -> Iterator[Recorded]:
    """A close whose price was computed needs a trade on the tape, or else a published price."""
    market = books.market
    for symbol, at in affected.closes_with_other_prices():
        prices = market.facts.between(series.SETTLEMENT, symbol, at - 1, at)
        if prices and not prices[-1].value.published and not computed_price(market, symbol, at):
            yield from books.source_events(prices)


def _deliveries(books: Books, affected: Affected) -> Iterator[Recorded]:
    """Until a delivery is cancelled, its symbol's listing, fills and prices cannot change."""
    symbols = {symbol for _, symbol in affected.fills} | {symbol for symbol, _ in affected.tapes}
    symbols.update(affected.of_market(series.LISTING, *_PRICES))
    # A late tape may have added a price, which would be lost with the close.
    for at in affected.closes:
        symbols.update(it for it in books.market.symbols() if books.market.settlement_at(it, at))
    return books.source_events(filter(None, map(books.market.delivery, sorted(symbols))))


def _on_holdings(books: Books, affected: Affected) -> Iterator[Recorded]:
    """Nobody delivers certificates, or transfers contracts, that they did not hold."""
    changed = affected.of_accounts(series.CERTIFICATES_COUNTED, series.CERTIFICATES_MOVED)
    uncovered: list[Dated[int]] = []
    for (stream, product), at in changed.items():
        customer = books.account_in(stream).customer
        moves = customer.facts.between(series.CERTIFICATES_MOVED, product, at - 1)
        given = (move for move in moves if move.value < 0)
        uncovered += (move for move in given if customer.certificates(product, move.at) < 0)
    for (stream, symbol), at in affected.fills.items():
        uncovered += uncovered_transfers(books, books.account_in(stream), symbol, at)
    return books.source_events(uncovered)

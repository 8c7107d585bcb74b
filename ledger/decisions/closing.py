"""Closing a day, and correcting a close's price."""

from datetime import date

from ledger.commands import CloseDay, CorrectPrice
from ledger.decisions.books import Books, Events, Holders, NewEvent, event_from, market_event
from ledger.decisions.contracts import require_trading
from ledger.decisions.restating.final_prices import move_to_close
from ledger.decisions.restating.margin_formula import recalculate_margin
from ledger.decisions.restating.prices import change_price, review_next_move
from ledger.decisions.restating.settlements import NextCloses, RestatementCause, settlement_line
from ledger.errors import InputError
from ledger.events.account import MarginCallIssued
from ledger.events.fills import PositionsSettled
from ledger.events.market import DayClosed, PriceCorrected
from ledger.money import MAX_BALANCE, balance_too_large
from ledger.rules.calls import due_time
from ledger.rules.closing import (
    close_flags,
    computed_price,
    computed_prices,
    price_flags,
    skipped_last_days,
)
from ledger.rules.effects import unchecked_settlement_flags
from ledger.rules.margin_status import margin_status
from ledger.symbols import product_of
from ledger.times import FOREVER, Instant, day_of, end_of


def close_day(books: Books, command: CloseDay, at: Instant) -> Events:
    """A close that is recorded after a later one restates that one, and issues no calls."""
    market, day = books.market, day_of(at)
    _require_not_closed(books, day)
    for symbol in command.prices | command.open_interest:
        require_trading(books, symbol, at)
    computed, is_late = computed_prices(market, at), bool(market.closes_between(at, FOREVER))
    prices = dict(sorted((computed | command.prices).items()))
    if at < books.last_close_at:
        _require_same_final_prices(books, command.prices, day)
        prices = {symbol: price for symbol, price in prices.items() if not market.delivery(symbol)}
    holders = books.all_holdings(at)
    held = sorted({symbol for _, holdings in holders for symbol in holdings.positions})
    _require_prices(books, held, prices, at)
    event = DayClosed(
        day=day,
        prices=prices,
        open_interest=command.open_interest,
        computed=tuple(it for it in computed if it in prices and it not in command.prices),
        late=is_late,
        reason=command.reason,
        flags=(
            *close_flags(market, prices, computed, command.open_interest, at),
            *skipped_last_days(market, held, day),
        ),
    )
    yield market_event(at, event)
    priced_before = (it for it in market.symbols_trading(day) if market.settlement_on(it, day))
    for product in dict.fromkeys(map(product_of, (*prices, *priced_before))):
        yield from recalculate_margin(market, product, at, at)
    cause = RestatementCause("late_close", command.reason)
    yield from _settle(books, holders, prices, at, cause)
    yield from move_to_close(books, at, cause)
    if is_late:
        for symbol in prices:
            yield from review_next_move(books, symbol, at)
    else:
        yield from _issue_calls(books, holders, at)


def correct_price(books: Books, command: CorrectPrice, at: Instant) -> Events:
    symbol, market = command.symbol, books.market
    close_at = market.settling_time(symbol, command.day)
    if close_at is None:
        raise InputError("close.not_closed", field="day", day=command.day)
    require_trading(books, symbol, close_at)
    previous = market.settlement_at(symbol, close_at)
    computed = computed_price(market, symbol, close_at)
    is_overridden = previous is not None and previous.announced_at > at
    flags = () if is_overridden else price_flags(market, symbol, command.price, computed, close_at)
    correction = event_from(
        command,
        PriceCorrected,
        previous=previous.value.price if previous else None,
        requested_at=at,
        ranked=True,
        flags=tuple(flags),
    )
    cause = RestatementCause("price_correction", command.reason)
    yield from change_price(books, close_at, correction, cause)


def _require_not_closed(books: Books, day: date) -> None:
    close = books.market.last_close(end_of(day))
    if close and close.value == day:
        [recorded] = books.source_events([close])
        raise InputError("close.already_closed", field="at", day=day, close=recorded.command_id)


def _require_same_final_prices(books: Books, published: dict[str, int], day: date) -> None:
    """A skipped last day may have been given a price at its end, which stays the final one."""
    for symbol, price in published.items():
        if (settled := books.market.settlement_on(symbol, day)) and settled.price != price:
            figures = {"symbol": symbol, "day": day, "price": settled.price}
            raise InputError("close.priced_already", field="prices", **figures)


def _require_prices(books: Books, held: list[str], prices: dict[str, int], at: Instant) -> None:
    """Every held symbol needs a price, unless it is past its last day or has been delivered."""
    unpriced = (
        it for it in held if not (it in prices or books.market.settlement_on(it, day_of(at)))
    )
    contracts = map(books.market.at(at).__getitem__, unpriced)
    if missing := [it.symbol for it in contracts if it.is_listed_today and not it.is_delivered]:
        raise InputError("close.price_missing", field="prices", symbols=missing)


def _settle(
    books: Books, holders: Holders, prices: dict[str, int], at: Instant, cause: RestatementCause
) -> Events:
    conditions, policy = books.market.at(at), books.approvals.policy
    effects_over = policy.effects_over if policy else None
    next_closes = NextCloses(books.market, cause) if at < books.last_close_at else None
    for account, holdings in holders:
        lines = tuple(
            settlement_line(symbol, position, conditions[symbol].size, prices[symbol])
            for symbol, position in sorted(holdings.positions.items())
            if symbol in prices
        )
        if lines:
            flags = unchecked_settlement_flags(lines, conditions, effects_over)
            yield NewEvent(account.id, at, PositionsSettled(lines=lines, flags=flags))
            if next_closes:
                yield from next_closes.pay_less(account.id, at, lines)


def _issue_calls(books: Books, holders: Holders, at: Instant) -> Events:
    """Call each account that is below its maintenance margin and has no unmet call."""
    conditions, short = books.market.at(at), []
    for account, holdings in holders:
        # Settling does not change equity, so the holdings from before it are good enough.
        margin = margin_status(holdings.cash, holdings.positions, conditions, at)
        if margin.status == "margin_call":
            short.append((account, holdings, margin.equity, margin.required or 0))
    already_called = books.with_unmet_calls([account for account, *_ in short], at)
    for account, holdings, equity, required in short:
        if account.code not in already_called:
            if (largest := max(abs(equity), required)) > MAX_BALANCE:
                raise balance_too_large(largest, account.code)
            due_at = due_time(holdings.quantities(), books.market, at)
            call = MarginCallIssued(due_at=due_at, equity=equity, required=required)
            yield NewEvent(account.id, at, call)

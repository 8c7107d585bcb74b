"""Closing a day: settlement prices, variation margin, the margin formula and margin calls."""

from collections import defaultdict
from datetime import date

from commands.models import CloseDay
from commands.writing.aggregate_cache import OpenCalls
from commands.writing.books import Books
from commands.writing.handlers.listing import require_trading
from commands.writing.restating.formula import follow_formula
from commands.writing.restating.prices import review_next_move
from commands.writing.restating.settlements import NextCloses, Why, settlement_line
from ledger.aggregates import CustomerAccount
from ledger.errors import InputError
from ledger.events.account import MarginCallIssued
from ledger.events.fills import PositionsSettled
from ledger.events.market import DayClosed
from ledger.holdings import Holdings
from ledger.money import MAX_BALANCE, balance_too_large
from ledger.rules.calls import due_time
from ledger.rules.closing import close_flags, computed_prices, skipped_last_days
from ledger.rules.margin_status import MarginStatus, margin_status
from ledger.symbols import product_of
from ledger.times import FOREVER, Instant, day_of, end_of
from projections.as_of.event_lookups import uncancelled_events
from projections.compliance.issued_calls import last_calls
from projections.compliance.met_calls import times_covered

Holders = list[tuple[CustomerAccount, Holdings]]


def close_day(books: Books, command: CloseDay, at: Instant) -> None:
    """A close behind a later one pays at its own time, restates the next, and issues no call."""
    market, day, open_calls = books.market, day_of(at), books.memory.open_calls
    _require_open(books, day)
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
        computed=tuple(
            symbol for symbol in computed if symbol in prices and symbol not in command.prices
        ),
        late=is_late,
        reason=command.reason,
        flags=(
            *close_flags(market, prices, computed, command.open_interest, at),
            *skipped_last_days(market, held, day),
        ),
    )
    books.record_market(at, event)
    priced_before = (it for it in market.symbols_trading(day) if market.settlement_on(it, day))
    for product in dict.fromkeys(map(product_of, (*prices, *priced_before))):
        follow_formula(books, product, at, at)
    _settle(books, holders, prices, at, Why("late_close", command.reason))
    if is_late:
        for symbol in prices:
            review_next_move(books, symbol, at)
    else:
        _issue_calls(books, holders, open_calls, at)


def _require_open(books: Books, day: date) -> None:
    close = books.market.last_close(end_of(day))
    if close and close.value == day:
        [recorded] = uncancelled_events(books.view(), [close.sequence])
        raise InputError("close.already_closed", field="at", day=day, close=recorded.command_id)


def _require_same_final_prices(books: Books, published: dict[str, int], day: date) -> None:
    """A skipped last day may have been given a price at its end, which stays the final one."""
    for symbol, price in published.items():
        if (settled := books.market.settlement_on(symbol, day)) and settled.price != price:
            figures = {"symbol": symbol, "day": day, "price": settled.price}
            raise InputError("close.priced_already", field="prices", **figures)


def _require_prices(books: Books, held: list[str], prices: dict[str, int], at: Instant) -> None:
    """A delivered symbol can take no price, so a late close goes without one."""
    unpriced = (
        it for it in held if not (it in prices or books.market.settlement_on(it, day_of(at)))
    )
    contracts = map(books.market.at(at).__getitem__, unpriced)
    if missing := [it.symbol for it in contracts if it.is_listed_today and not it.is_delivered]:
        raise InputError("close.price_missing", field="prices", symbols=missing)


def _settle(books: Books, holders: Holders, prices: dict[str, int], at: Instant, why: Why) -> None:
    conditions = books.market.at(at)
    next_closes = NextCloses(books, why) if at < books.last_close_at else None
    for account, holdings in holders:
        lines = tuple(
            settlement_line(symbol, position, conditions[symbol].size, prices[symbol])
            for symbol, position in sorted(holdings.positions.items())
            if symbol in prices
        )
        if lines:
            books.record(account, at, PositionsSettled(lines=lines))
            if next_closes:
                next_closes.take_back(account, at, lines)


def _issue_calls(books: Books, holders: Holders, open_calls: OpenCalls, at: Instant) -> None:
    # Settling moves no equity, so holdings from before it serve as well as those after.
    conditions = books.market.at(at)
    short: list[tuple[CustomerAccount, Holdings, MarginStatus]] = []
    for account, holdings in holders:
        standing = margin_status(holdings.cash, holdings.positions, conditions, at)
        if standing.status == "margin_call":
            short.append((account, holdings, standing))
    still_open = _with_open_calls(books, [account for account, _, _ in short], open_calls, at)
    for account, holdings, (_, equity, required, _) in short:
        if account.customer.account not in still_open:
            if (largest := max(abs(equity), required or 0)) > MAX_BALANCE:
                raise balance_too_large(largest, account.customer.account)
            due_at = due_time(holdings.quantities(), books.market, at)
            event = MarginCallIssued(due_at=due_at, equity=equity, required=required or 0)
            books.record(account, at, event)
    called = frozenset(account.customer.account for account, _, _ in short)
    books.memory.open_calls = OpenCalls(at, called)


def _with_open_calls(
    books: Books, accounts: list[CustomerAccount], known: OpenCalls, at: Instant
) -> set[str]:
    unmet_through: defaultdict[Instant, list[str]] = defaultdict(list)
    codes = [account.customer.account for account in accounts if account.was_called]
    unmet_through[known.through] = [code for code in codes if code in known.accounts]
    if others := [code for code in codes if code not in known.accounts]:
        for code, issued_at in last_calls(books.view(at), others).items():
            unmet_through[issued_at - 1].append(code)
    still_open: set[str] = set()
    for through, some in unmet_through.items():
        if some:
            still_open.update(some - times_covered(books.view(at), some, through).keys())
    return still_open

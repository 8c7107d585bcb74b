"""The books as a Beancount journal, for a tool that shares no code with this one to add up.

The journal is the broker's: what it owes a customer is a liability, so every sign is the opposite
of the trial balance's. Transactions come from the entries, and the closing assertions from the
stored totals that queries read. So `bean-check` fails if the two disagree.
"""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from itertools import groupby
from operator import itemgetter
from typing import Any, cast

from sqlalchemy import func, select

from ledger.customer import Customer
from ledger.events.account import AccountEvent
from ledger.holdings import Entry, Holdings
from ledger.postings import ADJUSTMENTS, BANK, BROKER_FEES, CLEARING_HOUSE, HOUSE_BOOKS
from ledger.store import codec, log
from ledger.store.sql import SqlStatement, number, text
from ledger.times import BEGINNING, ONE_DAY, Instant, day_of, format_time
from projections.as_of.customers import customers, with_holdings
from projections.as_of.view import AsOfView
from projections.audit.beancount_text import (
    RIAL,
    Leg,
    assertion,
    component,
    opening,
    transaction,
)
from projections.audit.correcting_commands import RecordedRemedy, recorded_remedies
from projections.building.tables import ENTRY_COLUMNS, entries, in_view

_OWN_BOOKS = {
    CLEARING_HOUSE: "Assets:ClearingHouse",
    BANK: "Assets:Bank",
    BROKER_FEES: "Income:Fees:Broker",
    ADJUSTMENTS: "Expenses:Adjustments",
}
# The other books hold fees that the broker collects for someone else.
_NAMES = {book: _OWN_BOOKS.get(book, f"Liabilities:{book.title()}") for book in HOUSE_BOOKS}
_MARKET = "Equity:Market"
_EVENTS_PER_QUERY = 2_000


def journal(view: AsOfView) -> Iterator[str]:
    """The journal in pieces, a customer at a time. Beancount itself sorts by date."""
    holders = list(with_holdings(view, customers(view)))
    yield (
        f"; The books at {format_time(view.at)}, as known at position {view.known}.\n"
        f'option "operating_currency" "{RIAL}"\n\n'
    )
    opened = {customer.account: _first_entry(view, customer) for customer, _ in holders}
    first_day = day_of(min(opened.values(), default=view.at))
    yield from (opening(first_day, book) for book in (*_NAMES.values(), _MARKET))
    for customer, holdings in holders:
        yield from _section(view, customer, holdings, day_of(opened[customer.account]))
    yield "\n"
    yield from map(_remedy, recorded_remedies(view, BEGINNING))
    yield "\n"
    for book, name in _NAMES.items():
        total = sum(holdings.house[book] for _, holdings in holders)
        yield assertion(day_of(view.at) + ONE_DAY, name, -total)


def _first_entry(view: AsOfView, customer: Customer) -> Instant:
    """Movements that were cancelled with an earlier opening come before the current one."""
    [(first,)] = view.rows(_earliest, account=customer.account, after=0)
    return min(customer.opened_at, first or customer.opened_at)


def _remedy(remedy: RecordedRemedy) -> str:
    """It has no postings. Those are in each customer's section, under the same command."""
    what = f"{remedy.kind} of {remedy.subject}"
    details: dict[str, str | int] = {"sequence": remedy.sequence, "command": remedy.command_id}
    details |= {"recorded": format_time(remedy.recorded_at), "actor": remedy.actor}
    narration = f"{what}: {remedy.reason}" if remedy.reason else what
    return transaction(remedy.at.date(), narration, details, [])


def _section(view: AsOfView, customer: Customer, holdings: Holdings, opened: date) -> Iterator[str]:
    name = component(customer.account)
    cash, positions = f"Liabilities:Customers:{name}", f"Assets:Positions:{name}"
    yield "\n" + opening(opened, cash, code=customer.account, name=customer.name)
    yield opening(opened, positions)
    cash_by_day: Counter[date] = Counter()
    symbols = set(holdings.quantities())
    for record, movements in _events(view, customer.account):
        postings = [each for entry in movements for each in _postings(entry, cash, positions)]
        if postings:
            day = day_of(record.effective_at)
            cash_by_day[day] += sum(entry.cash for entry in movements)
            symbols.update(entry.symbol for entry in movements if entry.quantity)
            yield transaction(day, _narration(record, movements), _details(record), postings)
    yield "\n"
    last_day, balance = day_of(view.at), 0
    for day in sorted(cash_by_day.keys() - {last_day}):
        balance += cash_by_day[day]
        yield assertion(day + ONE_DAY, cash, -balance)
    yield assertion(last_day + ONE_DAY, cash, -holdings.cash)
    for symbol in sorted(symbols):
        yield assertion(last_day + ONE_DAY, positions, holdings.quantity(symbol), symbol)


def _events(view: AsOfView, account: str) -> Iterator[tuple[log.Record, list[Entry]]]:
    after = 0
    while versions := view.rows(_versions, account=account, after=after):
        until = versions[-1][0]
        rows = view.rows(_entries, account=account, after=after, until=until)
        records = log.records_at(view.session, (row[0] for row in rows))
        for sequence, of_event in groupby(rows, key=itemgetter(0)):
            yield records[sequence], [Entry.from_row(row[1:]) for row in of_event]
        after = until


def _postings(entry: Entry, cash: str, positions: str) -> list[Leg]:
    amounts = {cash: entry.cash} | {_NAMES[book]: it for book, it in entry.postings.items()}
    postings = [(book, -amount, RIAL) for book, amount in amounts.items() if amount]
    if quantity := entry.quantity:
        postings += [(positions, quantity, entry.symbol), (_MARKET, -quantity, entry.symbol)]
    return postings


def _narration(record: log.Record, movements: list[Entry]) -> str:
    prices = dict.fromkeys(f"{it.symbol} at {it.price}" for it in movements if it.symbol)
    what = f"{movements[0].kind} {', '.join(prices)}".strip()
    note = cast("AccountEvent", codec.decode(record).event).note()
    return f"{what}: {note}" if note else what


def _details(record: log.Record) -> dict[str, str | int]:
    at = format_time(record.effective_at)
    origin = {"recorded": format_time(record.recorded_at), "actor": record.actor}
    return {"at": at, "sequence": record.sequence, "command": record.command_id, **origin}


def _of_account() -> tuple[Any, ...]:
    mine = entries.c.account == text("account")
    return mine, entries.c.version > number("after"), *in_view(entries)


@SqlStatement
def _earliest() -> Any:
    return select(func.min(entries.c.at)).where(*_of_account())


@SqlStatement
def _versions() -> Any:
    in_order = select(entries.c.version).where(*_of_account()).order_by(entries.c.version)
    return in_order.limit(_EVENTS_PER_QUERY)


@SqlStatement
def _entries() -> Any:
    return (
        select(entries.c.sequence, *entries.c[ENTRY_COLUMNS])
        .where(*_of_account(), entries.c.version <= number("until"))
        .order_by(entries.c.version, entries.c.line)
    )

"""Cash coming into an account and leaving it."""

from copy import deepcopy

from commands.models import Adjust, Deposit, Withdraw
from commands.writing.books import Books
from ledger.aggregates import CustomerAccount
from ledger.customer import Customer
from ledger.errors import InputError
from ledger.events.account import (
    CashAdjusted,
    CashDeposited,
    CashWithdrawn,
)
from ledger.rules.flags import Flag
from ledger.rules.timeline import margin_status_at, timeline_of
from ledger.times import Instant
from ledger.wording import Message


def deposit(books: Books, command: Deposit, at: Instant, doubts: tuple[Flag, ...] = ()) -> None:
    account = books.account(command.account, at)
    flags = (Flag("account_closed"),) if account.customer.status(at) == "closed" else ()
    event = CashDeposited(amount=command.amount, reference=command.reference, flags=flags + doubts)
    books.record(account, at, event)


def withdraw(books: Books, command: Withdraw, at: Instant, doubts: tuple[Flag, ...] = ()) -> None:
    account = books.account(command.account, at)
    latest = max(books.now, account.latest_at, at)
    flags = _status_flags(account.customer, command, at, latest)
    then = margin_status_at(books.holdings(account, at), books.market, at)
    now = margin_status_at(books.holdings(account, latest), books.market, latest)
    tightest = min(then, now, key=lambda each: each.free_cash)
    if command.force_reason is None and command.amount > tightest.free_cash:
        raise InputError(
            "account.not_enough_free",
            field="amount",
            account=command.account,
            free=tightest.free_cash,
            amount=command.amount,
            when=Message("account.then" if tightest is then else "account.now"),
            why=Message(
                "account.no_margin" if tightest.required is None else "account.after_margin"
            ),
        )
    if command.force_reason:
        flags.append(Flag("forced_withdrawal", "", command.amount, tightest.free_cash))
    elif (least := _least_free(books, account, at, latest)) is not None and command.amount > least:
        flags.append(Flag("overdrawn", "", command.amount, least))
    event = CashWithdrawn(
        amount=command.amount,
        reference=command.reference,
        force_reason=command.force_reason,
        flags=(*flags, *doubts),
    )
    books.record(account, at, event)


def _status_flags(customer: Customer, command: Withdraw, at: Instant, now: Instant) -> list[Flag]:
    """One that is forced, or dated before the account was stopped, is recorded and flagged."""
    then = customer.status(at)
    if then == "closed":
        raise InputError("account.closed", field="account", account=customer.account)
    if then == "frozen" and command.force_reason is None:
        raise InputError("account.frozen", field="account", account=customer.account)
    stopped = {then, customer.status(now)} & {"frozen", "closed"}
    return [Flag(f"account_{status}") for status in sorted(stopped)]


def _least_free(
    books: Books, account: CustomerAccount, after: Instant, until: Instant
) -> int | None:
    """The least that was free in a period. A margin that was not in force yet held nothing."""
    holdings, market = deepcopy(books.holdings(account, after)), books.market
    timeline = timeline_of(holdings, books.entries_after(account, after), market, after, until)
    statuses = (margin_status_at(holdings, market, point.at) for point in timeline)
    return min((it._replace(required=it.required or 0).free_cash for it in statuses), default=None)


def adjust(books: Books, command: Adjust, at: Instant) -> None:
    if not command.amount:
        raise InputError("account.zero_adjustment", field="amount")
    event = CashAdjusted(amount=command.amount, reason=command.reason)
    books.record(books.account(command.account, at), at, event)

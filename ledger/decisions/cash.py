"""Cash coming into an account and leaving it."""

from copy import deepcopy

from ledger.aggregates import CustomerAccount
from ledger.commands import Adjust, Deposit, Withdraw
from ledger.customer import Customer
from ledger.decisions.books import Books, Events, NewEvent, event_from
from ledger.errors import InputError
from ledger.events.account import CashAdjusted, CashDeposited, CashWithdrawn
from ledger.rules.flags import Flag
from ledger.rules.margin_status import MarginStatus
from ledger.rules.timeline import Period, margin_status_at
from ledger.times import Instant
from ledger.wording import Message


def deposit(books: Books, command: Deposit, at: Instant) -> Events:
    account = books.account(command.account, at)
    flags = (Flag("account_closed"),) if account.customer.status(at) == "closed" else ()
    event = CashDeposited(amount=command.amount, reference=command.reference, flags=flags)
    yield NewEvent(account.id, at, event)


def withdraw(books: Books, command: Withdraw, at: Instant) -> Events:
    """The cash must be free both at the withdrawal's own time and now, unless it is forced.

    An approved withdrawal is paid out now, so it goes by the account's status now.
    """
    account, amount = books.account(command.account, at), command.amount
    latest = max(books.now, account.latest_at, at)
    _require_not_stopped(account.customer, command, latest if books.sender.approval else at)
    stopped = {account.customer.status(it) for it in (at, latest)} & {"frozen", "closed"}
    flags = [Flag(f"account_{status}") for status in sorted(stopped)]
    then = margin_status_at(books.holdings(account, at), books.market, at)
    reserved = _reserved_ahead_of(books, command)
    now = margin_status_at(books.holdings(account, latest), books.market, latest).without(reserved)
    lower = min(then, now, key=lambda each: each.free_cash)
    if command.force_reason:
        flags.append(Flag("forced_withdrawal", "", amount, lower.free_cash))
    elif amount > lower.free_cash:
        raise InputError(
            "account.not_enough_free",
            field="amount",
            account=command.account,
            free=lower.free_cash,
            amount=amount,
            when=Message("account.then" if lower is then else "account.now"),
            why=_why_not_free(lower, reserved if lower is now else 0),
        )
    elif (least := _least_free(books, account, at, latest)) is not None and amount > least:
        flags.append(Flag("overdrawn", "", amount, least))
    yield NewEvent(account.id, at, event_from(command, CashWithdrawn, flags=tuple(flags)))


def adjust(books: Books, command: Adjust, at: Instant) -> Events:
    if not command.amount:
        raise InputError("account.zero_adjustment", field="amount")
    event = CashAdjusted(amount=command.amount, reason=command.reason)
    yield NewEvent(books.account(command.account, at).id, at, event)


def _require_not_stopped(customer: Customer, command: Withdraw, at: Instant) -> None:
    """A withdrawal that is forced, or dated before a freeze or a closure, is only flagged."""
    status = customer.status(at)
    if status == "closed":
        raise InputError("account.closed", field="account", account=customer.account)
    if status == "frozen" and command.force_reason is None:
        raise InputError("account.frozen", field="account", account=customer.account)


def _reserved_ahead_of(books: Books, command: Withdraw) -> int:
    """The account's waiting withdrawals that are ahead of this one in the approval queue.

    So a held batch that is sent again is not refused because of its own reservation.
    """
    waiting = [it for it in books.approvals.reservations if it.account == command.account]
    own = next((it.proposal for it in waiting if it.command_id == command.id), None)
    place = books.sender.approval.proposal if books.sender.approval else own
    return sum(it.amount for it in waiting if place is None or it.proposal < place)


def _why_not_free(margin: MarginStatus, reserved: int) -> Message:
    if margin.required is None:
        return Message("account.no_margin")
    if reserved:
        return Message("approval.after_reserved", reserved=reserved)
    return Message("account.after_margin")


def _least_free(
    books: Books, account: CustomerAccount, after: Instant, until: Instant
) -> int | None:
    """The lowest free cash in a period. A margin that was not yet in force counts as zero."""
    holdings, market = deepcopy(books.holdings(account, after)), books.market
    timeline = Period(market, after, until).timeline(holdings, books.entries_after(account, after))
    statuses = (margin_status_at(holdings, market, point.at) for point in timeline)
    return min((it._replace(required=it.required or 0).free_cash for it in statuses), default=None)

"""Transfers of positions. A transfer depends on the contracts that it moved."""

from collections.abc import Iterator
from typing import Literal

from ledger.aggregates import CustomerAccount
from ledger.commands import TransferPosition
from ledger.decisions.books import Books, Events
from ledger.decisions.contracts import require_trading
from ledger.decisions.restating.settlements import LATE_FILL, with_missed_closes
from ledger.errors import InputError
from ledger.events.fills import PositionTransferred
from ledger.facts import Dated
from ledger.rules.flags import Flag
from ledger.rules.orders import band_flags, holder_flags
from ledger.series import TRANSFERRED_OUT
from ledger.times import Instant, datetime_of


def transfer_position(books: Books, command: TransferPosition, at: Instant) -> Events:
    """Each side is a fill with no fee, so the price decides who bears the move since the close."""
    symbol, price, contracts = command.symbol, command.price, command.quantity
    if command.to == command.account:
        raise InputError("account.transfer_to_itself", field="to")
    giver, contract = books.account(command.account, at), require_trading(books, symbol, at)
    held = books.holdings(giver, at).quantity(symbol)
    about = {"account": command.account, "symbol": symbol}
    if contracts > abs(held):
        figures = {"held": abs(held), "quantity": contracts}
        raise InputError("account.transfer_too_large", field="quantity", **about, **figures)
    moved = contracts if held > 0 else -contracts
    if later := _first_uncovered_by(books, giver, symbol, -moved, at):
        later_at = datetime_of(later.at)
        raise InputError("account.transferred_later", field="quantity", **about, at=later_at)
    sides: list[tuple[CustomerAccount, int, Literal["out", "out_to_broker", "in"]]]
    sides = [(giver, -moved, "out" if command.to else "out_to_broker")]
    if command.to:
        sides.append((books.account(command.to, at), moved, "in"))
    for account, quantity, side in sides:
        flags = band_flags(contract, price)
        flags += position_flags(books, account, symbol, quantity, price, 0, at)
        flags += _status_flags(account, at)
        event = PositionTransferred(
            symbol=symbol,
            quantity=quantity,
            price=price,
            size=contract.size,
            side=side,
            flags=tuple(dict.fromkeys(flags)),
        )
        yield from with_missed_closes(books, account.id, at, event, LATE_FILL)


def position_flags(
    books: Books,
    account: CustomerAccount,
    symbol: str,
    quantity: int,
    price: int,
    fee: int,
    at: Instant,
) -> list[Flag]:
    """What a change of position breaks: a status, a cap, the margin or a later transfer."""
    holdings, conditions = books.holdings(account, at), books.market.at(at)
    flags = holder_flags(account.customer, holdings, conditions, symbol, quantity, price, fee, at)
    is_late = at < account.latest_at
    if is_late and (later := _first_uncovered_by(books, account, symbol, quantity, at)):
        flags.append(Flag("transfer_uncovered", symbol, abs(later.value), later.at))
    return flags


def uncovered_transfers(
    books: Books, account: CustomerAccount, symbol: str, since: Instant, change: int = 0
) -> Iterator[Dated[int]]:
    """The transfers from `since` on that move more than is held, with `change` contracts added."""
    for transfer in account.customer.facts.between(TRANSFERRED_OUT, symbol, since - 1):
        if (_position_after(books, account, symbol, transfer) + change) * transfer.value < 0:
            yield transfer


def _status_flags(account: CustomerAccount, at: Instant) -> list[Flag]:
    """A frozen account may close a position by a trade, but not give it away."""
    status = account.customer.status(at)
    return [Flag(f"account_{status}")] if status in ("frozen", "closed") else []


def _first_uncovered_by(
    books: Books, account: CustomerAccount, symbol: str, quantity: int, at: Instant
) -> Dated[int] | None:
    """The first later transfer that a new fill would leave without its contracts."""
    already = set(uncovered_transfers(books, account, symbol, at + 1))
    with_fill = uncovered_transfers(books, account, symbol, at + 1, quantity)
    return next((transfer for transfer in with_fill if transfer not in already), None)


def _position_after(
    books: Books, account: CustomerAccount, symbol: str, transfer: Dated[int]
) -> int:
    """Fills of the same instant count only if they were recorded before the transfer."""
    same_instant = books.entries_between(account, transfer.at - 1, transfer.at)
    so_far = books.source_events(it for it in same_instant if it.sequence <= transfer.sequence)
    entries = (entry for recorded in so_far for entry in recorded.event.entries())
    moved = sum(entry.quantity for entry in entries if entry.symbol == symbol)
    return books.holdings(account, transfer.at - 1).quantity(symbol) + moved

"""A transfer rests on the contracts that it moved, whatever is later recorded before it."""

from collections.abc import Iterator

from commands.writing.books import Books
from ledger.aggregates import CustomerAccount
from ledger.events.account import Cancellation
from ledger.facts import Dated
from ledger.series import TRANSFERRED_OUT
from ledger.times import Instant
from projections.as_of.entries import entries_between
from projections.as_of.event_lookups import uncancelled_events


def uncovered_transfers(
    books: Books, account: CustomerAccount, symbol: str, since: Instant, change: int = 0
) -> Iterator[Dated[int]]:
    """The transfers from `since` on that move more than is held, with `change` contracts added."""
    for transfer in account.customer.facts.between(TRANSFERRED_OUT, symbol, since - 1):
        if (_left_after(books, account, symbol, transfer) + change) * transfer.value < 0:
            yield transfer


def newly_uncovered(
    books: Books, account: CustomerAccount, symbol: str, quantity: int, at: Instant
) -> list[Dated[int]]:
    """The later transfers that a fill, not yet recorded, would leave without their contracts."""
    already = set(uncovered_transfers(books, account, symbol, at + 1))
    with_it = uncovered_transfers(books, account, symbol, at + 1, quantity)
    return [transfer for transfer in with_it if transfer not in already]


def _left_after(books: Books, account: CustomerAccount, symbol: str, transfer: Dated[int]) -> int:
    """Fills of the same instant count only if they were recorded before it."""
    view, code, at = books.view(), account.customer.account, transfer.at
    posted = entries_between(view, [code], at - 1, at)[code]
    so_far = sorted({each.sequence for each in posted if each.sequence <= transfer.sequence})
    events = (recorded.event for recorded in uncancelled_events(view, so_far))
    entries = (it for each in events if not isinstance(each, Cancellation) for it in each.entries())
    moved = sum(entry.quantity for entry in entries if entry.symbol == symbol)
    return books.holdings(account, at - 1).quantity(symbol) + moved

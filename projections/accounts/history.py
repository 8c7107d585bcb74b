"""Everything that happened to one account, in order of effect, with a running balance."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import cast

from ledger.events.account import AccountEvent
from ledger.holdings import RecordedEntry
from ledger.store import codec, log
from ledger.times import Instant, datetime_of
from projections.as_of.balances import holdings_of
from projections.as_of.cancellations import cancelled_among, retracted_among
from projections.as_of.customers import customer_of
from projections.as_of.entries import entries_between
from projections.as_of.view import AsOfView

_CORRECTIONS = frozenset({"cancellation", "restatement", "fee_restatement", "amendment"})


@dataclass(frozen=True)
class HistoryLine:
    """`quantity` is the change in the position and `amount` the change in cash."""

    at: datetime
    kind: str
    symbol: str | None
    quantity: int
    price: int | None
    amount: int
    balance: int
    note: str
    is_correction: bool
    is_cancelled: bool
    sequence: int
    recorded_at: datetime
    actor: str
    command_id: str


def history(view: AsOfView, account: str, since: Instant) -> list[HistoryLine]:
    return [line for line, _, _ in traced_history(view, account, since)]


def traced_history(
    view: AsOfView, account: str, since: Instant
) -> Iterator[tuple[HistoryLine, RecordedEntry, AccountEvent]]:
    """Each line with the entry and the event that it comes from."""
    account = customer_of(view, account).account
    balance = holdings_of(view, [account], since - 1)[account].cash
    entries = entries_between(view, [account], since - 1, view.at)[account]
    records = log.records_at(view.session, (each.sequence for each in entries))
    cancelled = cancelled_among(view, (record.command_id for record in records.values()))
    retracted = retracted_among(view, records)
    # A late fill is a correction too, if it came after a close.
    correcting = {
        records[each.sequence].command_id for each in entries if each.entry.kind in _CORRECTIONS
    }
    for posted in entries:
        entry, recorded = posted.entry, codec.decode(records[posted.sequence])
        event = cast("AccountEvent", recorded.event)
        balance += entry.cash
        line = HistoryLine(
            at=datetime_of(posted.at),
            kind=entry.kind,
            symbol=entry.symbol or None,
            quantity=entry.quantity,
            price=entry.price or None,
            amount=entry.cash,
            balance=balance,
            note=event.note(),
            is_correction=recorded.command_id in correcting,
            is_cancelled=recorded.command_id in cancelled or posted.sequence in retracted,
            sequence=posted.sequence,
            recorded_at=datetime_of(recorded.recorded_at),
            actor=recorded.actor,
            command_id=recorded.command_id,
        )
        yield line, posted, event
